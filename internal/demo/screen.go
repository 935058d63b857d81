package demo

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"text/tabwriter"
	"time"

	"github.com/hopstream/hopstream/internal/printable"
)

const maxShownIDBytes = 48

// Print writes the report as one screen.
func (r *Report) Print(w io.Writer) error {
	var screen bytes.Buffer
	r.alerts.print(&screen)
	columns := tabwriter.NewWriter(&screen, 0, 0, 2, ' ', 0)
	fmt.Fprintln(columns, "Totals")
	fmt.Fprintf(columns, "  records\t%s sent over %d partitions, %s rejected by line, %s dead letters\n",
		grouped(r.sent), r.partitions, grouped(r.rejected), grouped(r.DeadLetters))
	fmt.Fprintf(columns, "  results\t%s changes, up to version %s\n", grouped(r.changes), grouped(int64(r.version)))
	for _, t := range r.tables {
		fmt.Fprintf(columns, "  %s\t%s\n", shown(t.Name), t.summary())
	}
	fmt.Fprintf(columns, "  throughput\t%s records/s, sharing the cores with the sender and the broker\n", grouped(int64(r.perSecond)))
	fmt.Fprintf(columns, "  latency\t%s\n", r.latency())
	_ = columns.Flush() // into memory
	_, err := screen.WriteTo(w)
	return err
}

func (r *Report) latency() string {
	if r.p99 == 0 {
		return "no result to measure"
	}
	load := "behind the backlog"
	if r.liveRate > 0 {
		load = "at " + grouped(r.liveRate) + " records/s"
	}
	return fmt.Sprintf("p50 %s, p99 %s from send to committed read, %s", millis(r.p50), millis(r.p99), load)
}

func (t *table) summary() string {
	if t.Algorithm != "wcc" {
		return fmt.Sprintf("%s reaches %s accounts from %s", t.Algorithm, grouped(len(t.values)), shown(t.Roots))
	}
	sizes, largest := map[string]int{}, 0
	for _, value := range t.values {
		sizes[value.Label]++
		largest = max(largest, sizes[value.Label])
	}
	return fmt.Sprintf("wcc has %s accounts; components: %s, the largest of %s", grouped(len(t.values)), grouped(len(sizes)), grouped(largest))
}

func shown(id string) string { return printable.Line(id, maxShownIDBytes) }

func millis(d time.Duration) string { return fmt.Sprintf("%.1f ms", d.Seconds()*1000) }

// grouped writes a count with commas between the thousands.
func grouped[N int | int64](n N) string {
	digits := strconv.FormatInt(int64(n), 10)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
