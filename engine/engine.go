// Package engine keeps monotonic graph analyses, such as shortest paths and
// connected components, current after every single update. It implements
// RisGraph (Feng et al., SIGMOD 2021), and does no I/O.
//
// Each update gets a [Version], and a [Receipt] with the values that it
// changed. There are three ways in:
//
//   - [Graph.Apply] applies one update, or one write transaction, at once.
//   - [Graph.Transact] runs a transaction that also reads.
//   - A [Session] queues updates, and [Graph.Step] runs an epoch of them on all
//     cores. This is the fast way.
//
// A [Reader] reads values, parents and changes at any version that it has not
// released, and a [Snapshot] copies the graph, both while updates flow. Package
// algorithm defines what is computed.
package engine

import (
	"sync"
	"sync/atomic"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/history"
	"github.com/hopstream/hopstream/engine/internal/scheduler"
	"github.com/hopstream/hopstream/engine/internal/slab"
	"github.com/hopstream/hopstream/engine/internal/vertices"
	"github.com/hopstream/hopstream/engine/internal/workers"
)

// A Graph is a directed multigraph with its analyses. It is safe for
// concurrent use.
type Graph struct {
	config    Config // but for its Analyses and Window, which may have changed
	workers   *workers.Pool
	rota      scheduler.Rota[*submission]
	sessions  atomic.Int64
	published atomic.Uint64 // version, as of the last finished epoch

	// An epoch holds mu, so readers see the graph only between epochs.
	mu        sync.RWMutex
	version   Version
	loaded    Version // the last version whose changes were never computed
	vertices  *vertices.Table
	edges     *graph.Graph
	analyses  []*analysis
	history   *history.Log
	readers   map[*Reader]struct{}
	scheduler *scheduler.Scheduler
	running   running
	prefetch  slab.Prefetch

	window    *timed // or nil
	latest    int64  // the greatest time of an inserted edge
	watermark int64
	// versionWatermark is that of the current version. An idle graph's runs ahead of it.
	versionWatermark int64
	edgeSessions     []*Session
}

// New returns an empty graph at version 0.
func New(config Config) (*Graph, error) {
	loader, err := NewLoader(config)
	if err != nil {
		return nil, err
	}
	return loader.Finish(), nil
}

// newGraph returns a graph with no analyses.
func newGraph(config Config) *Graph {
	pool := workers.New(config.Workers)
	layout := graph.Layout{IndexThreshold: config.IndexThreshold, BucketSize: config.bucketSize, Backlog: graph.MaxBacklog}
	if config.tiny {
		layout.Backlog = 8
	}
	g := &Graph{
		config:    config,
		workers:   pool,
		vertices:  vertices.New(),
		edges:     graph.New(layout, pool),
		history:   history.New(0),
		readers:   map[*Reader]struct{}{},
		scheduler: scheduler.New(config.LatencyTarget, config.now),
	}
	g.edges.Grow(g.vertices.Limit())
	g.setWindow(config.Window)
	return g
}

// Close stops the graph's workers.
func (g *Graph) Close() { g.workers.Close() }

// Version returns the current version.
func (g *Graph) Version() Version { return Version(g.published.Load()) }

// Size counts the vertices and the edges, equal ones included.
func (g *Graph) Size() (vertices, edges int) {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.vertices.Count(), g.edges.Edges()
}

// HistoryBytes returns the memory that keeps old versions for readers.
func (g *Graph) HistoryBytes() int {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.history.Bytes()
}

// Score returns the present score of a vertex in a set, if it is a member.
func (g *Graph) Score(vertex, set string) (score float64, marked bool) {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return g.vertices.Score(g.vertices.Lookup(vertex), set)
}
