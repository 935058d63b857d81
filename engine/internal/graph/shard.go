package graph

import (
	"sync/atomic"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// A shard owns some lists of one direction, and their memory.
type shard struct {
	busy atomic.Bool // while a backlog is being drained, whoever sets it may use the shard
	_    [60]byte

	lists   *slab.Array[list] // of the whole direction
	pages   *slab.Pool[Edge]
	layout  Layout
	seed    [2]uint64
	classes [classCount]class
	hubs    []hub
	unused  []uint32 // indexes into hubs

	uncopied uint32 // changes to the lists from this vertex on go to undo
	undo     []Counted

	missed  []Ticket
	edges   int
	scratch []Edge // for rebuilding a list
}

// drain applies and empties a queue. A write needs its list's header, in a hub
// then its bucket's, and then the edge's slot. So the writes move through four
// stages, a few at a time, and each stage prefetches what the next will read.
func (s *shard) drain(queue *[]write) {
	const few, stages = 8, 4
	writes := *queue
	var prefetch slab.Prefetch
	var hashes [stages * few]uint64
	var homes [stages * few]*list
	for n := 0; (n-stages+1)*few < len(writes); n++ {
		for i := n * few; i < min((n+1)*few, len(writes)); i++ {
			slab.Want(&prefetch, s.lists.At(writes[i].vertex))
		}
		for i := max(n-1, 0) * few; i < min(n*few, len(writes)); i++ {
			w := &writes[i]
			k := s.key(w.neighbor, w.weight)
			l, _ := s.locate(s.lists.At(w.vertex), k)
			hashes[uint(i)%(stages*few)], homes[uint(i)%(stages*few)] = k.hash, l
			slab.Want(&prefetch, l)
		}
		prefetch.Start()
		for i := max(n-2, 0) * few; i < min((n-1)*few, len(writes)); i++ {
			// The home group, and the index of the next. A short plain list is all there.
			k, l := key{hash: hashes[uint(i)%(stages*few)]}, homes[uint(i)%(stages*few)]
			slab.WantThreeLines(&prefetch, l.first, k.home(int(classSlots[l.class]))*int(l.shape&indexed))
		}
		prefetch.Start()
		for i := max(n-3, 0) * few; i < min((n-2)*few, len(writes)); i++ {
			w := &writes[i]
			s.apply(w, key{w.neighbor, w.weight, hashes[uint(i)%(stages*few)]})
		}
	}
	*queue = writes[:0]
}

func (s *shard) apply(w *write, k key) {
	before := s.edges
	switch w.action {
	case applied:
	case insertOne:
		s.insert(w.vertex, k)
	default:
		if !s.delete(w.vertex, k, w.action == deleteAll) && w.action == deleteOneOrReport {
			s.missed = append(s.missed, w.ticket)
		}
	}
	s.noteChange(w.vertex, k.neighbor, k.weight, s.edges-before)
}
