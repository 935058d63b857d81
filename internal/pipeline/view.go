package pipeline

import (
	"sync"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/store"
)

// A sharedView is the member's graph and how much of it is committed, on the
// owner and on a standby alike. It is the one way to them for other goroutines.
type sharedView struct {
	*view.View // for readers

	mu  sync.Mutex
	now sight
}

// A sight is a view at one moment.
type sight struct {
	// graph is nil during a restore. On the owner it runs ahead of committed.
	graph     *engine.Graph
	committed engine.Version
	seq, term uint64
	// confirmed is a time by which a standby's graph has all that was committed.
	confirmed time.Time
}

func (v *sharedView) get() sight {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.now
}

func (v *sharedView) change(change func(*sight)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change(&v.now)
}

// show begins the life of a graph, and clear is called before it is closed.
func (v *sharedView) show(graph *engine.Graph, analyses []config.Analysis, h *store.Header) {
	v.Attach(graph, analyses)
	v.change(func(s *sight) { *s = sight{graph: graph} })
	v.commit(h, view.Commit{})
}

func (v *sharedView) clear() {
	v.Detach()
	v.change(func(s *sight) { *s = sight{} })
}

// commit is told of each frame that is both in the graph and committed, with
// what its header does not say. A former owner reads some of its own again.
func (v *sharedView) commit(h *store.Header, c view.Commit) {
	c.Version, c.Positions = h.Version, make([]view.Position, len(h.Positions))
	for i, p := range h.Positions {
		c.Positions[i] = view.Position{Topic: p.Topic, Partition: p.Partition, Next: p.Offset}
	}
	v.change(func(s *sight) {
		if h.Seq >= s.seq {
			s.committed, s.seq, s.term = h.Version, h.Seq, h.Term
			v.Commit(&c)
		}
	})
}

func (v *sharedView) confirm(at time.Time) { v.change(func(s *sight) { s.confirmed = at }) }

// replayed is told of each epoch in which a standby applies a frame.
func (r *replica) replayed(epoch *engine.Epoch, c *view.Commit) {
	r.metrics.observeEpoch(epoch, r.graph)
	for i := range epoch.Receipts {
		c.AddAlerts(&epoch.Receipts[i], nil)
	}
}
