package pipeline

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
	"github.com/hopstream/hopstream/schemas"
)

func TestResumesFromItsDiskOrFromTheChangelog(t *testing.T) {
	t.Parallel()
	eachTransactionVersion(t, func(t *testing.T, d *servicetest.Deployment) {
		disk := storetest.NewDisk()
		for _, life := range []struct {
			disk    *storetest.Disk
			fetches bool
		}{{disk, false}, {disk, false}, {storetest.NewDisk(), true}, {disk, true}} {
			d.Send(d.Updates(300)...)
			m := start(t, d, Options{Disk: life.disk})
			d.SendInTransaction(kgo.TryCommit, d.Updates(100)...)
			d.SendInTransaction(kgo.TryAbort, d.Updates(100)...)
			d.AwaitNoLag()
			m.stop()
			if fetched := m.log.Count("fetched=0") == 0; fetched != life.fetches {
				t.Errorf("fetched frames from the changelog: %v, want %v", fetched, life.fetches)
			}
			if m.log.Count("level=WARN") > 0 {
				t.Error("warned, with nothing wrong")
			}
		}
		d.Audit()
	})
}

func edge(op, src, dst string) string {
	return fmt.Sprintf(`{"op":%q,"src":%q,"dst":%q}`, op, src, dst)
}

const hopsOnly = "[{name: hops, algorithm: bfs, roots: watchlist}]"

func TestEmitChangesLinksResultsAcrossARestart(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	d.Settings["analyses"], d.Settings["output"] = hopsOnly, "{emit: changes}"
	for _, near := range []string{"a", "b"} {
		m := start(t, d, Options{})
		d.Send(d.Records(edge("ins_edge", "x", "y"), edge("ins_edge", "v0", near), edge("ins_edge", "x", "y"))...)
		d.AwaitNoLag()
		m.stop()
	}
	var got []string
	results, _ := d.Results()
	for _, r := range results {
		got = append(got, fmt.Sprintf("%d after %d by %v", r.Version, r.Previous, r.Cause))
	}
	if got, want := strings.Join(got, ", "), "1 after 0 by config, 3 after 1 by record, 6 after 3 by record"; got != want {
		t.Errorf("got results %s, want %s", got, want)
	}
}

func TestHandOver(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 3)
	first := start(t, d, Options{})
	d.Send(d.Updates(500)...)

	// Members that come and go leave the owner alone, whichever sorts first.
	var second *member
	for range 3 {
		if second != nil {
			second.stop()
		}
		second = launch(t, d, Options{})
		eventually(t, "a standby", func() bool {
			d.Send(d.Updates(10)...)
			return second.metric("ready") == 1
		})
	}
	d.AwaitNoLag()
	first.wantOneTerm()
	if second.metric("owner") != 0 {
		t.Error("both members are owners")
	}

	d.Send(d.Updates(2000)...)
	first.stop()
	second.awaitTerm(1)
	d.Send(d.Updates(500)...)
	d.Audit()
}

func TestAnInputCanBeLeftOutAndPutBack(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 2)
	usual, other := d.Settings["inputs"], d.Name+".other"
	d.CreateTopic(other, 1, nil)
	for _, inputs := range []string{usual, "[{topic: " + other + "}]", usual} {
		d.Settings["inputs"] = inputs
		d.Send(d.Updates(100)...)
		m := start(t, d, Options{})
		if inputs == usual {
			d.AwaitNoLag()
		}
		m.stop()
	}
	d.Audit()
}

func outage(w http.ResponseWriter, _ *http.Request) bool {
	w.WriteHeader(http.StatusServiceUnavailable)
	return true
}

func TestARegistryOutageDelaysRecordsAndRejectsNone(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["inputs"], d.Settings["output"] = "[{format: avro, topic: "+d.Input+"}]", "{format: avro}"
	encoder, err := ingest.NewUpdateEncoder(t.Context(), schemas.Avro, nil, d.Registry(), d.Input)
	must(t, err)
	registry := d.Embedded.Registry()

	registry.Intercept(outage)
	m := launch(t, d, Options{})
	eventually(t, "a retry at the start", func() bool { return m.log.Count("operation=start") > 0 })
	registry.ClearInterceptors()
	m.awaitTerm(1)

	registry.Intercept(outage)
	for i := range 100 {
		value, err := encoder.Encode(nil, &engine.Update{Op: engine.InsEdge, Src: fmt.Sprint("v", i), Dst: fmt.Sprint("v", i+1), Weight: 2})
		must(t, err)
		d.Send(&kgo.Record{Topic: d.Input, Value: value})
	}
	eventually(t, "a retry of a record", func() bool { return m.log.Count("operation=decode") > 0 })
	m.awaitMetric("ready", 0)
	registry.ClearInterceptors()
	d.Audit()
	m.awaitMetric("ready", 1)
	m.wantOneTerm()
}

func TestMetricsCountCommittedOutcomes(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	m := start(t, d, Options{})
	d.Send(d.Records(edge("ins_edge", "v0", "a"), edge("del_edge", "x", "y"), "not JSON")...)
	for name, want := range map[string]float64{
		"committed_version": 3, "updates_total": 3, "noop_updates_total": 1, "dead_letters_total": 1,
		"graph_vertices": 3, "graph_edges": 1, "input_lag_records": 0, "queued_bytes": 0, "owner": 1,
	} {
		m.awaitMetric(name, want)
	}
	if m.metric("kafka_produce_bytes_total") == 0 {
		t.Error("the Kafka client's metrics are missing")
	}
}
