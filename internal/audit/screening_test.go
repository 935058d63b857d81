package audit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/audit"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/schemas"
)

// A history is what an engine made of some records, not yet written.
type history struct {
	results []schemas.Result
	alerts  []schemas.Alert
	values  []schemas.Value
	offset  int64
}

func (h *history) add(r engine.Receipt, cause schemas.Cause, source *schemas.Source) {
	h.results = append(h.results, schemas.Result{
		Version: r.Version, Previous: r.Version - 1, Cause: cause, Source: source, Changes: slices.Clone(r.Changes), Watermark: r.Watermark,
	})
	for _, alert := range r.Alerts {
		h.alerts = append(h.alerts, schemas.Alert{Version: r.Version, Source: source, Alert: alert})
	}
	for _, c := range r.Changes {
		h.values = append(h.values, schemas.Value{Version: r.Version, Analysis: c.Analysis, Vertex: c.Vertex, Value: c.New})
	}
}

// payments are at these seconds, in a window of 10. The last expires the first.
var payments = []struct {
	src, dst string
	second   int64
}{{"a", "b", 1}, {"b", "c", 2}, {"c", "d", 3}, {"a", "e", 4}, {"x", "y", 11}}

func screening(t *testing.T) *servicetest.Deployment {
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["sets"], d.Settings["window"], d.Settings["output"] = "{watchlist: [a]}", "10s", "{format: avro, values: true}"
	d.Settings["analyses"] = "[{name: hops, algorithm: bfs, roots: watchlist, limit: 3, alert: 2}, {name: rings, algorithm: wcc, alert: 3}]"
	for _, p := range payments {
		d.Send(d.Records(fmt.Sprintf(`{"op":"ins_edge","src":%q,"dst":%q,"time":%d}`, p.src, p.dst, epoch+p.second*1000))...)
	}
	return d
}

const epoch = 1_700_000_000_000

// compute takes the payments through an engine. After the third it changes from one configuration to the other.
func compute(t *testing.T, first, second *config.Config) *history {
	graph, err := engine.New(first.EngineConfig())
	must(t, err)
	defer graph.Close()
	h := &history{}
	marks, _ := first.MissingMarks(graph)
	receipt, err := graph.Apply(marks)
	must(t, err)
	h.add(receipt, schemas.CauseConfig, nil)
	session := graph.NewEdgeSession()
	for i, p := range payments {
		if i == 3 && first != second {
			receipt, err := graph.Reconfigure(second.EngineConfig(), engine.Update{Op: engine.Txn})
			must(t, err)
			h.add(receipt, schemas.CauseConfig, nil)
		}
		batch, err := graph.Prepare([]engine.Update{{Op: engine.InsEdge, Src: p.src, Dst: p.dst, Weight: 1, Time: epoch + p.second*1000}})
		must(t, err)
		session.Submit(batch)
		for e := new(engine.Epoch); graph.Step(e); {
			for _, receipt := range e.Receipts {
				if receipt.Session == nil {
					h.add(receipt, schemas.CauseExpiry, nil)
				} else {
					h.add(receipt, schemas.CauseRecord, &schemas.Source{Topic: first.Inputs[0].Topic, Offset: h.offset})
					h.offset++
				}
			}
		}
	}
	return h
}

// publish writes the history as a new deployment with d's input.
func (h *history) publish(t *testing.T, d *servicetest.Deployment) *config.Config {
	cfg := d.Config(".")
	cfg.Name = newName()
	for _, topic := range []string{cfg.ResultsTopic(), cfg.AlertsTopic(), cfg.ValuesTopic()} {
		d.CreateTopic(topic, 1, nil)
	}
	results, err := encode.NewResultEncoder(t.Context(), schemas.Avro, d.Registry(), "results")
	must(t, err)
	alerts, err := encode.NewAlertEncoder(t.Context(), schemas.Avro, d.Registry(), "alerts")
	must(t, err)
	values, err := encode.NewValueEncoder(t.Context(), schemas.Avro, d.Registry(), "values")
	must(t, err)
	var records []*kgo.Record
	for _, result := range h.results {
		value, _, err := results.Encode(nil, nil, &result, encode.MinResultBytes)
		must(t, err)
		records = append(records, &kgo.Record{Topic: cfg.ResultsTopic(), Value: value})
	}
	for _, alert := range h.alerts {
		records = append(records, &kgo.Record{Topic: cfg.AlertsTopic(), Value: alerts.Append(nil, alert, encode.MinResultBytes)})
	}
	for _, value := range h.values {
		if records = append(records, &kgo.Record{Topic: cfg.ValuesTopic(), Key: encode.AppendValueKey(nil, &value)}); value.Value.Valid {
			records[len(records)-1].Value = values.Append(nil, &value)
		}
	}
	d.Send(records...)
	must(t, d.Admin.CommitAllOffsets(t.Context(), cfg.Name, kadm.Offsets{d.Input: {0: {Topic: d.Input, At: h.offset}}}))
	return cfg
}

func (h *history) alert(vertex string, raised bool) int {
	return slices.IndexFunc(h.alerts, func(a schemas.Alert) bool { return a.Analysis == "hops" && a.Vertex == vertex && a.Raised == raised })
}

func (h *history) dropValues(drop func(schemas.Value) bool) {
	h.values = slices.DeleteFunc(h.values, drop)
}

func TestWindowAlertsAndValues(t *testing.T) {
	d := screening(t)
	cfg := d.Config(".")
	report := run(t, compute(t, cfg, cfg).publish(t, d), audit.Options{})
	if wantClean(t, report); report.Results != 7 || report.Alerts < 6 {
		t.Errorf("got %+v, want 7 results with an expiry, and its alerts", report)
	}
	const expiry = 5 // its place in the results
	for name, tc := range map[string]struct {
		forge func(*history)
		kind  audit.Kind
		text  string
	}{
		"an early expiry":  {func(h *history) { h.results[expiry].Watermark-- }, audit.WrongValue, "version 6 is an expiry, and no edge"},
		"a late expiry":    {func(h *history) { h.results[expiry-1].Watermark += 7000 }, audit.WrongValue, "version 5 comes while an edge"},
		"time turned back": {func(h *history) { h.results[expiry+1].Watermark-- }, audit.WrongValue, "version 7 takes the watermark back"},
		"an alert sent twice": {
			func(h *history) { h.alerts = slices.Insert(h.alerts, h.alert("b", true), h.alerts[h.alert("b", true)]) },
			audit.Duplicate, `version 2 leaves the alert of hops for "b" as it was`,
		},
		"an old alert sent again": {
			func(h *history) { h.alerts = append(h.alerts, h.alerts[0]) }, audit.Reordered, "an alert of version 1 comes after",
		},
		"an alert never raised": {
			func(h *history) { h.alerts = slices.Delete(h.alerts, h.alert("e", true), h.alert("e", true)+1) },
			audit.WrongValue, `at version 5 hops of "e" is 1, and no alert is raised`,
		},
		"an alert never cleared": {
			func(h *history) { h.alerts = slices.Delete(h.alerts, h.alert("c", false), h.alert("c", false)+1) },
			audit.WrongValue, `the alert of hops for "c" stands without cause`,
		},
		"an alert with a wrong value": {func(h *history) { h.alerts[h.alert("c", true)].Value.Number = 1 }, audit.WrongValue, `gives hops of "c" as 1`},
		"an alert with a wrong path": {
			func(h *history) { h.alerts[h.alert("c", true)].Path.Steps[1].Vertex = "e" }, audit.WrongValue, `path does not bring "c" its value`,
		},
		"a lost tombstone": {
			func(h *history) {
				h.dropValues(func(v schemas.Value) bool { return v.Vertex == "d" && !v.Value.Valid })
			},
			audit.WrongValue, `hops of "d" is 3, and the results make it null`,
		},
		"a lost value": {func(h *history) { h.dropValues(func(v schemas.Value) bool { return v.Vertex == "y" }) }, audit.WrongValue, `lacks rings of "y"`},
	} {
		t.Run(name, func(t *testing.T) {
			h := compute(t, cfg, cfg)
			tc.forge(h)
			wantFinding(t, run(t, h.publish(t, d), audit.Options{Every: 1}), tc.kind, tc.text)
		})
	}
}

func TestAChangedConfiguration(t *testing.T) {
	d := screening(t)
	now, analyses := d.Config("."), d.Settings["analyses"]
	d.Settings["analyses"] = "[{name: hops, algorithm: bfs, roots: watchlist, limit: 1}, {name: cost, algorithm: sssp, roots: watchlist}]"
	before := d.Config(".")
	d.Settings["analyses"] = analyses

	wantClean(t, run(t, compute(t, before, now).publish(t, d), audit.Options{}),
		"cost before version 5", "hops before version 5", "rings before version 5")
	h := compute(t, before, before)
	if report := run(t, h.publish(t, d), audit.Options{}); len(report.Findings) != 3 {
		t.Errorf("got %v, want a finding for each analysis that is not as configured", report.Findings)
	}
}
