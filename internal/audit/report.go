package audit

import (
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/printable"
)

// MaxFindings is how many findings end an audit early.
const MaxFindings = 100

// A Report is the outcome of an audit.
type Report struct {
	FirstVersion engine.Version `json:"first_version"`
	LastVersion  engine.Version `json:"last_version"`
	// Results counts the versions that have one, however many its parts.
	Results     int64 `json:"results"`
	DeadLetters int64 `json:"dead_letters"`
	Alerts      int64 `json:"alerts"`
	// Inputs counts the input records that were read.
	Inputs int64 `json:"inputs"`
	// Computations counts the versions at which values were computed from scratch.
	Computations int64     `json:"computations"`
	Findings     []Finding `json:"findings"`
	// Unchecked says what the topics did not allow to be checked, and why.
	Unchecked []string `json:"unchecked"`
}

// A Finding is a breach of the promise.
type Finding struct {
	Kind    Kind   `json:"kind"`
	Place   Place  `json:"place"`
	Message string `json:"message"`
}

// A Kind says which part of the promise is broken.
type Kind string

// The kinds of finding.
const (
	Duplicate  Kind = "duplicate"   // a second outcome, version or part
	Lost       Kind = "lost"        // a record with no outcome
	Reordered  Kind = "reordered"   // an outcome after that of a later record
	Phantom    Kind = "phantom"     // an outcome of no committed record
	Gap        Kind = "gap"         // a missing version or part
	WrongValue Kind = "wrong_value" // a value, alert or expiry that the graph does not bear out
	Malformed  Kind = "malformed"   // a record that is not what its topic holds
)

// A Place is where a record is.
type Place struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
}

func placeOf(r *kgo.Record) Place { return Place{r.Topic, r.Partition, r.Offset} }

func (p Place) String() string {
	return fmt.Sprintf("%s partition %d offset %d", p.Topic, p.Partition, p.Offset)
}

func (r *Report) find(kind Kind, at Place, format string, args ...any) {
	if !r.isFull() {
		r.Findings = append(r.Findings, Finding{kind, at, fmt.Sprintf(format, args...)})
		if r.isFull() {
			r.skip("anything after the first %d findings", MaxFindings)
		}
	}
}

func (r *Report) isFull() bool { return len(r.Findings) >= MaxFindings }

// skip notes, once, something that cannot be checked.
func (r *Report) skip(format string, args ...any) {
	if note := fmt.Sprintf(format, args...); len(r.Unchecked) <= MaxFindings && !slices.Contains(r.Unchecked, note) {
		r.Unchecked = append(r.Unchecked, note)
	}
}

// Print writes the report for a person to read.
func (r *Report) Print(w io.Writer) error {
	const maxLineBytes = 4096
	out, numbers := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0), message.NewPrinter(language.English)
	fmt.Fprint(out,
		numbers.Sprintf("inputs\t%d records\n", r.Inputs),
		numbers.Sprintf("outcomes\t%d results, of versions %d to %d, and %d dead letters\n", r.Results, r.FirstVersion, r.LastVersion, r.DeadLetters),
		numbers.Sprintf("alerts\t%d raised or cleared\n", r.Alerts),
		numbers.Sprintf("values\tcomputed from scratch at %d versions\n", r.Computations),
	)
	for _, note := range r.Unchecked {
		fmt.Fprintf(out, "not checked\t%s\n", printable.Line(note, maxLineBytes))
	}
	for _, f := range r.Findings {
		fmt.Fprintf(out, "%s\t%s\n", f.Kind, printable.Line(f.Place.String()+": "+f.Message, maxLineBytes))
	}
	fmt.Fprintf(out, "findings\t%d\n", len(r.Findings))
	return out.Flush()
}
