// Package view is what readers may see of a member: the committed versions of
// its graph, as far back as they are retained, and its recent activity.
//
// The graph runs ahead of the commits. The pipeline tells a [View] how far they
// have come, with calls that never wait for a reader.
package view

import (
	"cmp"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
)

// A View is safe for concurrent use.
type View struct {
	topics          []string
	unasked, atMost config.Retention
	now             func() time.Time
	trimming        atomic.Pointer[time.Time] // since when, or nil

	// mu is never held during a call to the graph, which may wait for an epoch.
	mu       sync.Mutex
	served   *served       // nil without a graph
	changed  chan struct{} // closed, and replaced, when served changes
	alerts   []Alert
	letters  []DeadLetter
	timeline timeline
}

// served is all that ends with a graph.
type served struct {
	graph    *engine.Graph
	reader   *engine.Reader
	analyses []config.Analysis

	committed       bool // there has been a Commit
	oldest, version engine.Version
	positions       []Position
	lag             int64
	size            Size
	ages            ages
	leases          map[string]Lease
}

func (s *served) isReadable() bool { return s != nil && s.committed && s.oldest <= s.version }

// A Position is the first offset of an input partition that has no committed outcome.
type Position struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Next      int64  `json:"next_offset"`
}

// A Commit is what one commit, or several, made visible.
type Commit struct {
	Version engine.Version
	// Positions lists every partition. The view keeps the slice.
	Positions []Position
	// Lag counts the input offsets beyond the positions.
	Lag int64

	Recent
	Latencies []Latency
}

// New returns a view with no graph. Its history is bounded while [View.Run] runs.
func New(cfg *config.Config) *View {
	history, leases := cfg.HTTP.History, cfg.HTTP.Leases
	history.MaxAge, history.MaxBytes = cmp.Or(history.MaxAge, time.Minute), cmp.Or(history.MaxBytes, 256<<20)
	leases.MaxAge, leases.MaxBytes = cmp.Or(leases.MaxAge, 10*time.Minute), cmp.Or(leases.MaxBytes, 1<<30)
	leases.MaxAge, leases.MaxBytes = max(leases.MaxAge, history.MaxAge), max(leases.MaxBytes, history.MaxBytes)
	return &View{topics: cfg.InputTopics(), unasked: history, atMost: leases, now: time.Now, changed: make(chan struct{})}
}

// Attach starts afresh from a graph's current version, which is served once it
// is committed. Call it between epochs, and again after [engine.Graph.Reconfigure].
func (v *View) Attach(graph *engine.Graph, analyses []config.Analysis) {
	reader := graph.NewReader()
	v.replace(&served{
		graph: graph, reader: reader, analyses: analyses,
		oldest: reader.Oldest(), size: sizeOf(graph), leases: map[string]Lease{},
	})
}

// Detach says that the graph is gone, with its history and the leases on it.
func (v *View) Detach() { v.replace(nil) }

func (v *View) replace(next *served) {
	v.mu.Lock()
	last := v.served
	v.served = next
	v.wake()
	v.mu.Unlock()
	if last != nil {
		last.reader.Close()
	}
}

// Commit lets readers see more of the attached graph.
func (v *View) Commit(c *Commit) {
	v.mu.Lock()
	defer v.mu.Unlock()
	s, now := v.served, v.now()
	if s == nil {
		return
	}
	v.timeline.add(now, int(c.Version-min(c.Version, max(s.version, s.oldest))), c.Lag, c.Latencies)
	v.remember(now, &c.Recent)
	s.committed, s.version, s.positions, s.lag = true, c.Version, c.Positions, c.Lag
	v.wake()
}

func (v *View) wake() {
	close(v.changed)
	v.changed = make(chan struct{})
}

// A Status is the view as a whole. It is zero while nothing can be read.
type Status struct {
	Readable        bool
	Oldest, Version engine.Version
	Positions       []Position
	Lag             int64
	Analyses        []config.Analysis
	Leases          int
	Size
}

// A Size is that of the graph a moment ago, with what is not yet committed.
type Size struct{ Vertices, Edges, HistoryBytes int }

func sizeOf(graph *engine.Graph) Size {
	vertices, edges := graph.Size()
	return Size{vertices, edges, graph.HistoryBytes()}
}

// Status never waits for the graph.
func (v *View) Status() Status {
	v.mu.Lock()
	defer v.mu.Unlock()
	s := v.served
	if !s.isReadable() {
		return Status{}
	}
	return Status{true, s.oldest, s.version, s.positions, s.lag, s.analyses, len(s.leases), s.size}
}
