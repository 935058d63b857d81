package graph

import (
	"slices"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// A shard owns some lists of one direction, their memory and their queued
// writes. One goroutine at a time works on it.
type shard struct {
	side    *side
	pages   *slab.Pool[Edge]
	layout  Layout
	seed    [2]uint64
	classes [classCount]class
	hubs    []hub
	unused  []uint32 // indexes into hubs

	queue  []write
	missed []Ticket
	edges  int

	scratch []Edge   // for rebuilding a list
	chain   []uint32 // for settle
}

func newShard(side *side, pages *slab.Pool[Edge], layout Layout, seed [2]uint64) *shard {
	return &shard{side: side, pages: pages, layout: layout, seed: seed, classes: sizeClasses(layout.IndexThreshold)}
}

// A write is a queued change to one list.
type write struct {
	weight           float64
	vertex, neighbor uint32
	previous         uint32 // index in the queue of the chain's write before this one
	ticket           Ticket
	action           action
}

type action uint8

const (
	applied action = iota
	insertOne
	deleteOne
	deleteOneOrReport
	deleteAll
)

// chains is how many groups the vertices fall into, for settle to find their
// writes. A group lies within one shard.
const chains = 1 << 14

// enqueue links the write into its vertex's chain. Links left over from an
// earlier queue are never cleared: settle tells them by where they point.
func (s *shard) enqueue(action action, v, neighbor uint32, weight float64, ticket Ticket) {
	newest := &s.side.newest[v%chains]
	s.queue = append(s.queue, write{weight, v, neighbor, *newest, ticket, action})
	*newest = uint32(len(s.queue) - 1)
}

// settle applies, oldest first, the writes of v and of the rest of its chain.
func (s *shard) settle(v uint32) {
	s.chain = s.chain[:0]
	for i, end := s.side.newest[v%chains], uint32(len(s.queue)); i < end; i, end = s.queue[i].previous, i {
		if w := &s.queue[i]; w.action == applied || w.vertex%chains != v%chains {
			break
		}
		s.chain = append(s.chain, i)
	}
	for _, i := range slices.Backward(s.chain) {
		w := &s.queue[i]
		s.apply(w)
		w.action = applied
	}
}

// drain applies the whole queue. A write needs its list's header and then the
// edge's slot, so both are fetched ahead and their cache misses overlap.
func (s *shard) drain() {
	const slotAhead, headerAhead = 8, 16
	queue := s.queue
	if len(queue) == 0 {
		return
	}
	for i := -headerAhead; i < len(queue); i++ {
		if next := i + headerAhead; next < len(queue) {
			slab.Prefetch(s.side.lists.At(queue[next].vertex))
		}
		if next := i + slotAhead; next >= 0 && next < len(queue) {
			s.prefetchSlot(&queue[next])
		}
		if i >= 0 {
			s.apply(&queue[i])
		}
	}
	s.queue = queue[:0]
}

func (s *shard) apply(w *write) {
	k := s.key(w.neighbor, w.weight)
	switch w.action {
	case applied:
	case insertOne:
		s.insert(w.vertex, k)
	default:
		if !s.delete(w.vertex, k, w.action == deleteAll) && w.action == deleteOneOrReport {
			s.missed = append(s.missed, w.ticket)
		}
	}
}
