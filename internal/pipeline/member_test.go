package pipeline

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

var (
	must       = servicetest.Must
	eventually = servicetest.Eventually
)

// A member is the service, running in the test's process.
type member struct {
	t       *testing.T
	log     servicetest.Log
	metrics *prometheus.Registry
	terms   atomic.Int32 // in which it became ready

	cancel func()
	exited atomic.Bool
	err    error
}

// launch starts a member, by default on an empty disk in memory.
func launch(t *testing.T, d *servicetest.Deployment, opts Options) *member {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	m := &member{t: t, metrics: prometheus.NewRegistry(), cancel: cancel}
	opts.Metrics, opts.Ready = m.metrics, func() { m.terms.Add(1) }
	if opts.Disk == nil {
		opts.Disk = storetest.NewDisk()
	}
	cfg := d.Config("data")
	if cfg.HTTP.Listen = ""; opts.Serving != nil {
		cfg.HTTP.Listen = "127.0.0.1:0"
	}
	go func() {
		m.err = Run(ctx, cfg, slog.New(slog.NewTextHandler(&m.log, nil)), opts)
		m.exited.Store(true)
	}()
	t.Cleanup(func() {
		if err := m.wait(); t.Failed() {
			t.Logf("a member returned %v, and logged:\n%s", err, &m.log)
		}
	})
	return m
}

// start launches a member, and waits until it is the owner.
func start(t *testing.T, d *servicetest.Deployment, opts Options) *member {
	t.Helper()
	m := launch(t, d, opts)
	m.awaitTerm(1)
	return m
}

func (m *member) awaitTerm(count int32) {
	m.t.Helper()
	eventually(m.t, "a member to take over", func() bool { return m.terms.Load() >= count || m.exited.Load() })
	if m.terms.Load() < count {
		m.t.Fatalf("the member exited: %v", m.err)
	}
}

func (m *member) wait() error {
	m.t.Helper()
	eventually(m.t, "a member to exit", m.exited.Load)
	return m.err
}

func (m *member) stop() {
	m.t.Helper()
	m.cancel()
	must(m.t, m.wait())
}

// wantFailure waits for the member to stop by itself, with all the words in its error.
func (m *member) wantFailure(words ...string) {
	m.t.Helper()
	err := m.wait()
	for _, word := range words {
		if err == nil || !strings.Contains(err.Error(), word) {
			m.t.Errorf("got the error %q, want one with %q", err, word)
		}
	}
}

// wantOneTerm insists that the member never had to build its graph again.
func (m *member) wantOneTerm() {
	m.t.Helper()
	if n := m.log.Count("taking over"); n != 1 {
		m.t.Errorf("the member took over %d times, want once", n)
	}
}

// metric returns a metric's sum over its labels, or its value for one label.
func (m *member) metric(name string, label ...string) (sum float64) {
	families, _ := m.metrics.Gather()
	for _, family := range families {
		if family.GetName() == "hopstream_"+name {
			for _, metric := range family.Metric {
				if len(label) == 0 || metric.Label[0].GetValue() == label[0] {
					sum += metric.GetGauge().GetValue() + metric.GetCounter().GetValue()
				}
			}
		}
	}
	return sum
}

func (m *member) awaitMetric(name string, want float64) {
	m.t.Helper()
	eventually(m.t, "the metric "+name, func() bool { return m.metric(name) == want })
}

// settledVersion waits until the owner has committed all of the input.
func (m *member) settledVersion(d *servicetest.Deployment) float64 {
	m.t.Helper()
	d.AwaitNoLag()
	m.awaitMetric("queued_bytes", 0)
	return m.metric("committed_version")
}

// wantOneLoad insists that the member has built its graph in bulk only once.
func (m *member) wantOneLoad() {
	m.t.Helper()
	if n := m.log.Count("loaded the graph"); n != 1 {
		m.t.Errorf("the member loaded its graph %d times, want once", n)
	}
}

// line is how the log spells a message whose first attribute is not its last.
func line(message, key string, value any) string {
	return fmt.Sprintf("%q %s=%v ", message, key, value)
}

// eachTransactionVersion runs a test under both of Kafka's transaction protocols.
func eachTransactionVersion(t *testing.T, test func(*testing.T, *servicetest.Deployment)) {
	t.Helper()
	for name, level := range map[string]int16{"transaction.version=1": 1, "transaction.version=2": 2} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := servicetest.NewEmbedded(t, 3)
			_, err := d.Admin.UpdateFeatures(t.Context(), false, kadm.FeatureUpdate{Feature: "transaction.version", MaxVersionLevel: level, UpgradeType: 2})
			must(t, err)
			test(t, d)
		})
	}
}
