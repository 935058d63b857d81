package pipeline

import (
	"fmt"
	"maps"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

const (
	nearHops = "{name: hops, algorithm: bfs, roots: watchlist, limit: 3, alert: 1}"
	rings    = "{name: rings, algorithm: wcc, alert: 5}"
)

var dawn = time.Now().Add(-24 * time.Hour).Truncate(time.Hour)

// timed dates records a second apart, from a second after dawn.
func timed(first int, records []*kgo.Record) []*kgo.Record {
	for i, r := range records {
		r.Timestamp = dawn.Add(time.Duration(first+i) * time.Second)
	}
	return records
}

// payments go from each account to the next.
func payments(d *servicetest.Deployment, partition int32, count int) (records []*kgo.Record) {
	for i := range count {
		records = append(records, d.Records(fmt.Sprintf(`{"op":"ins_edge","src":"p%d-%d","dst":"p%[1]d-%[3]d"}`, partition, i, i+1))...)
		records[i].Partition = partition
	}
	return records
}

// awaitSameGraph asks the owner each time, as an expiry may follow the last record.
func (m *member) awaitSameGraph(owner *member, d *servicetest.Deployment) {
	m.t.Helper()
	d.AwaitNoLag()
	eventually(m.t, "a standby to have the owner's graph", func() bool {
		return m.metric("committed_version") == owner.metric("committed_version") && m.metric("graph_edges") == owner.metric("graph_edges")
	})
}

func TestTheWindowSurvivesFailoverAndRestart(t *testing.T) {
	t.Parallel()
	for _, format := range []string{"json", "avro"} {
		d := snapshotting(servicetest.NewEmbedded(t, 3))
		d.Settings["analyses"], d.Settings["window"], d.Settings["output"] = "["+nearHops+", "+rings+"]", "90s", "{values: true, format: "+format+"}"
		d.CreateTopic(d.Name+".alerts", 3, nil)
		disk := storetest.NewDisk()
		owner := start(t, d, Options{Disk: disk})
		for round, next := range []Options{{}, {Disk: disk}, {}} {
			d.Send(timed(1000*round, d.Updates(500))...)
			standby := startStandby(t, d, next)
			d.Send(timed(1000*round+500, d.Updates(500))...)
			standby.awaitSameGraph(owner, d)
			owner.stop()
			standby.awaitTerm(1)
			owner = standby
		}
		if report := d.Audit(); report.Alerts < 20 || report.Results <= report.Inputs {
			t.Errorf("%s: too few alerts, or no expiry: %+v", format, report)
		}
	}
}

func TestAFastPartitionDoesNotExpireASlowOnesBacklog(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 3) // the last stays idle
	d.Settings["analyses"], d.Settings["window"] = hopsOnly, "100s"
	d.Send(timed(5000, payments(d, 0, 50))...)
	for _, record := range timed(0, payments(d, 1, 200)) {
		d.Send(record) // in batches of their own, which come a fetch at a time
	}
	m := start(t, d, Options{Client: []kgo.Opt{kgo.FetchMaxPartitionBytes(1), kgo.FetchMaxBytes(1)}})
	d.AwaitNoLag()
	m.awaitMetric("watermark_timestamp_seconds", float64(dawn.Unix()+5049))
	if late, edges := m.metric("late_updates_total"), m.metric("graph_edges"); late != 0 || edges != 50 {
		t.Errorf("%v edges were late, and %v are left; want 0 and 50", late, edges)
	}

	d.Send(timed(10, payments(d, 2, 1))...)
	d.Send(d.Records(`{"op":"ins_edge","src":"a","dst":"b","time":"2999-01-01T00:00:00Z"}`)...)
	m.awaitMetric("late_updates_total", 1)
	m.awaitMetric("dead_letters_total", 1)
	if d.Audit(); m.metric("graph_edges") != 50 {
		t.Errorf("%v edges are left", m.metric("graph_edges"))
	}
}

type cell struct{ analysis, vertex string }

// fold returns the table of the results, which must lead from each value to the next.
func fold(t *testing.T, d *servicetest.Deployment) (table map[cell]engine.Value, configs int) {
	t.Helper()
	table = map[cell]engine.Value{}
	results, _ := d.Results()
	for _, r := range results {
		configs += oneIf(r.Cause == schemas.CauseConfig)
		for _, c := range r.Changes {
			if key := (cell{c.Analysis, c.Vertex}); table[key] != c.Old {
				t.Fatalf("version %d has %+v, but the table has %+v", r.Version, c, table[key])
			} else if table[key] = c.New; !c.New.Valid {
				delete(table, key)
			}
		}
	}
	return table, configs
}

func valuesTopic(t *testing.T, d *servicetest.Deployment) map[cell]engine.Value {
	table := map[cell]engine.Value{}
	must(t, tail.Values(t.Context(), d.Config("."), tail.Options{}, func(v *schemas.Value, _ *kgo.Record) error {
		if table[cell{v.Analysis, v.Vertex}] = v.Value; !v.Value.Valid {
			delete(table, cell{v.Analysis, v.Vertex})
		}
		return nil
	}))
	return table
}

func TestMembersWithDifferentAnalysesTakeTurns(t *testing.T) {
	t.Parallel()
	d := snapshotting(servicetest.NewEmbedded(t, 3))
	files := []map[string]string{
		{"analyses": "[" + nearHops + ", " + rings + "]", "window": "1000d", "output": "{}"},
		{
			"analyses": "[{name: hops, algorithm: sswp, roots: watchlist, direction: both}, {name: back, algorithm: reach, roots: watchlist, direction: in}]",
			"window":   "100s", "output": "{values: true}",
		},
	}
	maps.Copy(d.Settings, files[0])
	owner := start(t, d, Options{})
	for turn := 1; turn <= 3; turn++ {
		maps.Copy(d.Settings, files[turn%2])
		standby := startStandby(t, d, Options{})
		d.Send(timed(1000*turn, d.Updates(300))...)
		standby.awaitSameGraph(owner, d)
		owner.stop()
		standby.awaitTerm(1)
		standby.wantOneLoad()
		owner = standby

		d.Send(timed(1000*turn+300, d.Updates(300))...)
		late := startStandby(t, d, Options{})
		late.awaitSameGraph(owner, d)
		late.stop()
		table, configs := fold(t, d)
		for key := range table {
			if !strings.Contains(d.Settings["analyses"], key.analysis) {
				t.Fatalf("turn %d left %v in the table", turn, key)
			}
		}
		if configs != 1+turn {
			t.Fatalf("turn %d: %d versions have the cause config", turn, configs)
		}
		eventually(t, "the values topic to hold the table", func() bool {
			table, _ := fold(t, d)
			return d.Settings["output"] == "{}" || maps.Equal(table, valuesTopic(t, d))
		})
	}
}

func TestAStandbyFollowsAChangeOfTheAnalyses(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	owner := start(t, d, Options{})
	d.Send(d.Updates(200)...)
	owner.settledVersion(d)
	d.Settings["analyses"], d.Settings["window"] = hopsOnly, "1h"
	first, second := startStandby(t, d, Options{}), startStandby(t, d, Options{})
	owner.stop()
	eventually(t, "both to change", func() bool {
		return first.log.Count("changed the analyses")+second.log.Count("changed the analyses") == 2
	})
	if second.terms.Load() > 0 || second.log.Count("taking over") > 0 {
		first, second = second, first
	}
	first.awaitTerm(1)
	first.stop()
	second.awaitTerm(1)
	d.Send(d.Updates(200)...)
	second.settledVersion(d)
	if fold(t, d); second.log.Count("changed the analyses") != 1 {
		t.Error("the standby changed the analyses again when it took over")
	}
	second.wantOneLoad()
}

func TestAWindowCanBeAddedAfterATimeFromTheFuture(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	m := start(t, d, Options{})
	d.Send(d.Records(`{"op":"ins_edge","src":"a","dst":"b","time":"9999-12-31T00:00:00Z"}`)...)
	m.settledVersion(d)
	m.stop()
	d.Settings["window"] = "30d"
	m = start(t, d, Options{})
	d.Send(payments(d, 0, 5)...)
	if m.settledVersion(d); m.metric("graph_edges") != 6 {
		t.Errorf("the graph has %v edges, want 6", m.metric("graph_edges"))
	}
}

func TestAnInputThatIsAllRejectedIsReported(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 2)
	d.Settings["inputs"] = fmt.Sprintf("[{topic: %s, edge: {src: payer, dst: payee}}]", d.Input)
	m := start(t, d, Options{})
	d.Send(d.Updates(30)...)
	if m.awaitMetric("dead_letters_total", 30); m.log.Count("level=ERROR msg=\"every recent record") != 1 {
		t.Error("the log should say so once")
	}
}
