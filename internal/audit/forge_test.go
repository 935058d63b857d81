package audit_test

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"log/slog"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/audit"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/pipeline"
	"github.com/hopstream/hopstream/internal/servicetest"
)

var must = servicetest.Must

// serve runs the service until stop is called.
func serve(t *testing.T, d *servicetest.Deployment) (stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	cfg, stopped := d.Config(t.TempDir()), make(chan error, 1)
	go func() { stopped <- pipeline.Run(ctx, cfg, slog.New(slog.DiscardHandler), pipeline.Options{}) }()
	return func() {
		cancel()
		must(t, <-stopped)
	}
}

// process runs the service until it has committed all of its input.
func process(t *testing.T, d *servicetest.Deployment) {
	t.Helper()
	defer serve(t, d)()
	cfg := d.Config(".")
	servicetest.Eventually(t, "the input to be committed", func() bool {
		ends, err := d.Admin.ListEndOffsets(t.Context(), cfg.InputTopics()...)
		committed, _ := d.Admin.FetchOffsets(t.Context(), d.Name)
		done := err == nil
		ends.Each(func(end kadm.ListedOffset) { done = done && committed[end.Topic][end.Partition].At == end.Offset })
		return done
	})
}

func run(t *testing.T, cfg *config.Config, options audit.Options) *audit.Report {
	t.Helper()
	report, err := audit.Run(t.Context(), cfg, options)
	must(t, err)
	return report
}

// An output is what a deployment wrote.
type output struct{ results, letters []*kgo.Record }

func newName() string { return "forged-" + rand.Text() }

// forge copies a deployment's output, changed, to another name with the same input.
func forge(t *testing.T, d *servicetest.Deployment, change func(*output)) *config.Config {
	t.Helper()
	cfg := d.Config(".")
	o := output{d.Read(cfg.ResultsTopic()), d.Read(cfg.DeadLettersTopic())}
	change(&o)
	cfg.Name = newName()
	for topic, records := range map[string][]*kgo.Record{cfg.ResultsTopic(): o.results, cfg.DeadLettersTopic(): o.letters} {
		d.CreateTopic(topic, 1, nil)
		copies := make([]*kgo.Record, len(records))
		for i, r := range records {
			copies[i] = &kgo.Record{Topic: topic, Key: r.Key, Value: r.Value, Headers: r.Headers}
		}
		d.Send(copies...)
	}
	committed, err := d.Admin.FetchOffsets(t.Context(), d.Name)
	must(t, err)
	must(t, d.Admin.CommitAllOffsets(t.Context(), cfg.Name, committed.Offsets()))
	return cfg
}

type object = map[string]any

func (o *output) edit(t *testing.T, i int, change func(result object)) {
	t.Helper()
	var result object
	must(t, json.Unmarshal(o.results[i].Value, &result))
	change(result)
	value, err := json.Marshal(result)
	must(t, err)
	o.results[i] = &kgo.Record{Key: o.results[i].Key, Value: value, Headers: o.results[i].Headers}
}

// renumber hides a forgery from the check of versions.
func (o *output) renumber(t *testing.T) {
	t.Helper()
	for i := range o.results {
		o.edit(t, i, func(result object) { result["version"], result["previous"] = i+1, i })
	}
}

func kinds(report *audit.Report) (kinds []audit.Kind) {
	for _, finding := range report.Findings {
		kinds = append(kinds, finding.Kind)
	}
	slices.Sort(kinds)
	return slices.Compact(kinds)
}
