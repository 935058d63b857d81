// Package apitest serves a real graph on loopback, with the test in the pipeline's place.
package apitest

import (
	"log/slog"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

// Topic is the only input. The record at offset n of its partition 0 makes version n+1.
const Topic = "payments"

// A Member keeps hops (bfs, which alerts at 2) and widest (sswp) from the set watchlist, and rings (wcc).
type Member struct {
	*api.Server
	Graph *engine.Graph
	View  *view.View
	// Trouble, once set, fails both probes.
	Trouble atomic.Pointer[error]
	// Recent goes with the next commit.
	Recent view.Recent

	t testing.TB
}

// Start serves version 0 until the test ends. An empty Listen is any port on loopback.
func Start(t testing.TB, h config.HTTP) *Member {
	t.Helper()
	if h.Listen == "" {
		h.Listen = "127.0.0.1:0"
	}
	cfg := &config.Config{Name: "fraud", HTTP: h, Inputs: []config.Input{{Topic: Topic}}, Analyses: []config.Analysis{
		{Name: "hops", Algorithm: "bfs", Roots: "watchlist", Alert: new(2.0)},
		{Name: "widest", Algorithm: "sswp", Roots: "watchlist"},
		{Name: "rings", Algorithm: "wcc"},
	}}
	graph, err := engine.New(cfg.EngineConfig())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(graph.Close)
	m := &Member{Graph: graph, View: view.New(cfg), t: t}
	m.View.Attach(graph, cfg.Analyses)
	m.Commit()
	var trimming sync.WaitGroup
	trimming.Go(func() { m.View.Run(t.Context()) })
	t.Cleanup(trimming.Wait)
	m.Server, err = api.Start(api.Options{Config: cfg, Member: m, View: m.View, Metrics: prometheus.NewRegistry(), Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(m.Close)
	return m
}

// URL is the server's, if it has no TLS.
func (m *Member) URL() string { return "http://" + m.Address() }

// Apply makes versions, and does not commit them.
func (m *Member) Apply(updates ...engine.Update) {
	for _, u := range updates {
		receipt, err := m.Graph.Apply(u)
		if err != nil {
			m.t.Errorf("apply %+v: %v", u, err)
		}
		m.Recent.AddAlerts(&receipt, &schemas.Source{Topic: Topic, Offset: int64(receipt.Version) - 1})
	}
}

// Commit applies updates, and commits every version.
func (m *Member) Commit(updates ...engine.Update) {
	m.Apply(updates...)
	version := m.Graph.Version()
	m.View.Commit(&view.Commit{Version: version, Positions: []view.Position{{Topic: Topic, Next: int64(version)}}, Recent: m.Recent})
	m.Recent = view.Recent{}
}

// Readiness implements api.Member.
func (m *Member) Readiness() (ready bool, state string) {
	if m.Liveness() != nil {
		return false, "retrying"
	}
	return true, "owner"
}

// Liveness implements api.Member.
func (m *Member) Liveness() error {
	if trouble := m.Trouble.Load(); trouble != nil {
		return *trouble
	}
	return nil
}

// Pay inserts an edge.
func Pay(src, dst string, amount float64) engine.Update {
	return engine.Update{Op: engine.InsEdge, Src: src, Dst: dst, Weight: amount}
}

// Watch puts a vertex on the watch list.
func Watch(vertex string) engine.Update {
	return engine.Update{Op: engine.Mark, Vertex: vertex, Set: "watchlist", Score: 1}
}
