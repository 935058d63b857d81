package demo

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

func TestScreen(t *testing.T) {
	analysis := config.Analysis{Name: "hops", Algorithm: "bfs", Roots: "watchlist"}
	hops := &table{Analysis: analysis, values: map[string]engine.Value{}}
	found := alerts{analyses: []config.Analysis{analysis}}
	for _, route := range []string{"bad", "bad mule", "bad mule \x1b[2J\tshop", "bad second", "bad third", "-third", "-mule"} {
		alert := engine.Alert{Analysis: "hops", Vertex: route[1:]}
		if route[0] != '-' {
			for vertex := range strings.SplitSeq(route, " ") {
				alert.Vertex, alert.Raised, alert.Value = vertex, true, engine.Value{Valid: true, Number: float64(len(alert.Path.Steps))}
				alert.Path.Steps = append(alert.Path.Steps, engine.Step{Vertex: vertex, Weight: 9.5})
			}
		}
		hops.fold(engine.Change{Vertex: alert.Vertex, New: alert.Value})
		found.add(&schemas.Alert{Alert: alert})
	}
	report := Report{
		alerts: found, tables: []*table{hops}, version: 1006, changes: 7, sent: 1_234_567, rejected: 31, partitions: 4,
		perSecond: 100_000, liveRate: 500, p50: 1500 * time.Microsecond, p99: 20 * time.Millisecond,
	}
	var got strings.Builder
	if err := report.Print(&got); err != nil {
		t.Fatal(err)
	}
	want := `Alerts: 5 raised, 2 cleared
  raised   hops  mule is 1 hop away: bad -(9.5)-> mule
  raised   hops  \x1b[2J\tshop is 2 hops away: bad -(9.5)-> mule -(9.5)-> \x1b[2J\tshop
  raised   hops  second is 1 hop away: bad -(9.5)-> second
  cleared  hops  mule is out of reach
  and 3 more

Totals
  records     1,234,567 sent over 4 partitions, 31 rejected by line, 0 dead letters
  results     7 changes, up to version 1,006
  hops        bfs reaches 3 accounts from watchlist
  throughput  100,000 records/s, sharing the cores with the sender and the broker
  latency     p50 1.5 ms, p99 20.0 ms from send to committed read, at 500 records/s
`
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}
