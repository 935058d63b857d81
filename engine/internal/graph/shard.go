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

	missed  []Ticket
	edges   int
	scratch []Edge // for rebuilding a list
}

// drain applies and empties a queue. A write needs its list's header and then
// the edge's slot. So while a few writes are applied, the slots of the next few
// are on their way, and the headers of those after them.
func (s *shard) drain(queue *[]write) {
	const few, ahead = 8, 16
	writes := *queue
	var prefetch slab.Prefetch
	var hashes [32]uint64 // a ring
	for start := -2 * ahead; start < len(writes); start += few {
		for i := start + 2*ahead; i < min(start+2*ahead+few, len(writes)); i++ {
			slab.Want(&prefetch, s.lists.At(writes[i].vertex))
		}
		for i := max(start+ahead, 0); i < min(start+ahead+few, len(writes)); i++ {
			w := &writes[i]
			k := s.key(w.neighbor, w.weight)
			hashes[uint(i)%uint(len(hashes))] = k.hash
			l, _ := s.locate(s.lists.At(w.vertex), k)
			// The home group, and the index of the next. A short plain list is all there.
			slab.WantThreeLines(&prefetch, l.first, k.home(int(classSlots[l.class]))*int(l.shape&indexed))
		}
		prefetch.Start()
		for i := max(start, 0); i < min(start+few, len(writes)); i++ {
			w := &writes[i]
			s.apply(w, key{w.neighbor, w.weight, hashes[uint(i)%uint(len(hashes))]})
		}
	}
	*queue = writes[:0]
}

func (s *shard) apply(w *write, k key) {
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
