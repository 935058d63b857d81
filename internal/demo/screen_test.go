package demo

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
)

func TestScreen(t *testing.T) {
	hops := &table{
		Analysis: config.Analysis{Name: "hops", Algorithm: "bfs", Roots: "watchlist"},
		values:   map[string]engine.Value{}, contacts: map[string]contact{},
	}
	at := func(n float64) engine.Value { return engine.Value{Valid: true, Number: n} }
	for i, change := range []engine.Change{
		{Vertex: "bad", New: at(0)},
		{Vertex: "mule", New: at(1), Via: "bad"},
		{Vertex: "later", New: at(2), Via: "mule"},
		{Vertex: "far", New: at(3), Via: "later"},
		{Vertex: "later", New: at(1), Via: "bad"},
		{Vertex: "\x1b[2J\tshop", New: at(2), Via: "mule"},
		{Vertex: "mule"}, // the contact is over, and still on record
	} {
		hops.fold(change, engine.Version(1000+i))
	}
	report := Report{
		tables: []*table{hops}, version: 1006, changes: 7, sent: 1_234_567, rejected: 31, partitions: 4,
		perSecond: 100_000, liveRate: 500, p50: 1500 * time.Microsecond, p99: 20 * time.Millisecond,
	}
	var got strings.Builder
	if err := report.Print(&got); err != nil {
		t.Fatal(err)
	}
	want := `Accounts that came within 2 hops of watchlist: 3
  ACCOUNT        HOPS  THROUGH  AT VERSION
  mule           1     bad      1,001
  \x1b[2J\tshop  2     mule     1,005
  later          1     bad      1,004

Totals
  records     1,234,567 sent over 4 partitions, 31 rejected by line, 0 dead letters
  results     7 changes, up to version 1,006
  hops        bfs reaches 4 accounts from watchlist
  throughput  100,000 records/s, sharing the cores with the sender and the broker
  latency     p50 1.5 ms, p99 20.0 ms from send to committed read, at 500 records/s
`
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}
