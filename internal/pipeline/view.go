package pipeline

import (
	"sync"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/store"
)

// A view is the member's graph and how much of it is committed, on the owner
// and on a standby alike. It is the one way to them for other goroutines.
type view struct {
	mu  sync.Mutex
	now sight
}

// A sight is a view at one moment.
type sight struct {
	// graph is nil during a restore. On the owner it runs ahead of committed.
	graph     *engine.Graph
	committed engine.Version
	term      uint64
	// confirmed is a time by which a standby's graph has all that was committed.
	confirmed time.Time
}

func (v *view) get() sight {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.now
}

func (v *view) change(change func(*sight)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	change(&v.now)
}

// show begins the life of a graph, and clear is called before it is closed.
func (v *view) show(graph *engine.Graph, h *store.Header) {
	v.change(func(s *sight) { *s = sight{graph: graph, committed: h.Version, term: h.Term} })
}

func (v *view) clear() { v.change(func(s *sight) { *s = sight{} }) }

// commit is told of each frame that is both in the graph and committed. A former
// owner reads some of its own again.
func (v *view) commit(h *store.Header) {
	v.change(func(s *sight) { s.committed, s.term = max(s.committed, h.Version), max(s.term, h.Term) })
}

func (v *view) confirm(at time.Time) { v.change(func(s *sight) { s.confirmed = at }) }
