package graph

import (
	"math"
	"math/bits"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// A list is the header of a block of edges. The zero list is empty.
type list struct {
	at    uint32 // the block's first slot among its class's pages, or an index into hubs
	size  uint16 // distinct edges
	class uint8
}

// A key tells an edge from the others of its list. The weight is part of it,
// as one pair of accounts can have a million different amounts.
type key struct {
	neighbor uint32
	weight   float64
	hash     uint64
}

func (s *shard) key(neighbor uint32, weight float64) key {
	hi, lo := bits.Mul64(math.Float64bits(weight)^s.seed[0], uint64(neighbor)^s.seed[1])
	hi, lo = bits.Mul64(hi^lo, 0x9e3779b97f4a7c15)
	return key{neighbor, weight, hi ^ lo}
}

// home is where the search of an indexed block starts. It uses the hash's high
// half, and a hub picks the bucket by the low half.
func (k key) home(slots int) int { return int(k.hash >> 32 * uint64(slots) >> 32) }

func following(slot, slots int) int {
	if slot+1 == slots {
		return 0
	}
	return slot + 1
}

// locate returns the list of v, or the bucket of its hub, where k belongs.
func (s *shard) locate(v uint32, k key) (*list, owner) {
	l := s.side.lists.At(v)
	if l.class != hubClass {
		return l, owner{v, 0}
	}
	h := &s.hubs[l.at]
	bucket := h.bucketOf(k)
	return &h.buckets[bucket], owner{v, bucket}
}

// entries returns the slots of l that may hold an edge.
func (s *shard) entries(l list) []Edge {
	if s.classes[l.class].indexed {
		return s.block(l)
	}
	return s.block(l)[:l.size]
}

// search returns the slot that holds k, or else the one that would take it.
func (s *shard) search(l list, k key) (slot int, found bool) {
	block := s.block(l)
	if !s.classes[l.class].indexed {
		for i, e := range block[:l.size] {
			if e.Neighbor == k.neighbor && e.Weight == k.weight {
				return i, true
			}
		}
		return int(l.size), false
	}
	for i := k.home(len(block)); ; i = following(i, len(block)) {
		if e := &block[i]; e.Neighbor == None || (e.Neighbor == k.neighbor && e.Weight == k.weight) {
			return i, e.Neighbor != None
		}
	}
}

func (s *shard) prefetchSlot(w *write) {
	const slotsPerLine = 4
	k := s.key(w.neighbor, w.weight)
	l, _ := s.locate(w.vertex, k)
	block := s.block(*l)
	if len(block) == 0 {
		return
	}
	first, last := 0, int(l.size)
	if s.classes[l.class].indexed {
		first = k.home(len(block))
		last = first + slotsPerLine
	}
	for i := first; i <= last && i < len(block); i += slotsPerLine {
		slab.Prefetch(&block[i])
	}
}

func (s *shard) insert(v uint32, k key) {
	l, owner := s.locate(v, k)
	slot, found := s.search(*l, k)
	switch {
	case found:
		if e := &s.block(*l)[slot]; e.Count < math.MaxUint32 {
			e.Count++
			s.edges++
		}
	case int(l.size) < s.classes[l.class].capacity:
		s.block(*l)[slot] = Edge{k.neighbor, 1, k.weight}
		l.size++
		s.edges++
		if header := s.side.lists.At(v); header != l {
			s.hubGrew(v, &s.hubs[header.at])
		}
	default:
		s.makeRoom(l, owner)
		s.insert(v, k)
	}
}

func (s *shard) makeRoom(l *list, owner owner) {
	header := s.side.lists.At(owner.vertex)
	switch {
	case header == l && int(l.size) > s.layout.BucketSize:
		s.becomeHub(owner.vertex)
	case l.class == classCount-1:
		s.split(owner.vertex, &s.hubs[header.at])
	default:
		s.resize(l, owner, int(l.size)+1)
	}
}

// delete removes one or all of the equal edges, and reports whether there was any.
func (s *shard) delete(v uint32, k key, all bool) bool {
	l, owner := s.locate(v, k)
	slot, found := s.search(*l, k)
	if !found {
		return false
	}
	e := &s.block(*l)[slot]
	if e.Count > 1 && !all {
		e.Count--
		s.edges--
		return true
	}
	s.edges -= int(e.Count)
	s.vacate(l, slot)
	if size := int(l.size); size <= s.classes[l.class].capacity/3 {
		s.resize(l, owner, size+size/2)
	}
	if header := s.side.lists.At(v); header != l {
		s.hubShrank(v, &s.hubs[header.at])
	}
	return true
}

// vacate closes the gap that an edge leaves. There are no tombstones, so a
// list under endless churn is never rebuilt.
func (s *shard) vacate(l *list, gap int) {
	block := s.block(*l)
	l.size--
	if !s.classes[l.class].indexed {
		block[gap] = block[l.size]
		return
	}
	slots := len(block)
	for i := following(gap, slots); block[i].Neighbor != None; i = following(i, slots) {
		home := s.key(block[i].Neighbor, block[i].Weight).home(slots)
		// An edge may move back as far as its home. Unsigned distances keep
		// their order where the run wraps around the block's end.
		if uint(i-home) >= uint(i-gap) {
			block[gap], gap = block[i], i
		}
	}
	block[gap] = Edge{}
}

func (s *shard) resize(l *list, owner owner, room int) {
	s.fill(l, owner, s.take(l, s.scratch[:0]), room)
}

// take appends the edges of l to edges, and leaves l empty.
func (s *shard) take(l *list, edges []Edge) []Edge {
	for _, e := range s.entries(*l) {
		if e.Neighbor != None {
			edges = append(edges, e)
		}
	}
	s.release(*l)
	*l = list{}
	s.scratch = edges
	return edges
}

// fill gives an empty list a block for at least room edges, and puts edges in it.
func (s *shard) fill(l *list, owner owner, edges []Edge, room int) {
	*l = s.allocate(owner, max(room, len(edges)))
	l.size = uint16(len(edges))
	block := s.block(*l)
	if !s.classes[l.class].indexed {
		copy(block, edges)
		return
	}
	clear(block)
	for _, e := range edges {
		i := s.key(e.Neighbor, e.Weight).home(len(block))
		for block[i].Neighbor != None {
			i = following(i, len(block))
		}
		block[i] = e
	}
}

// clear deletes all edges of v.
func (s *shard) clear(v uint32) {
	drop := func(l *list) {
		for _, e := range s.take(l, s.scratch[:0]) {
			s.edges -= int(e.Count)
		}
	}
	header := s.side.lists.At(v)
	if header.class == hubClass {
		buckets := s.hubs[header.at].buckets
		for i := 1; i < len(buckets); i++ {
			drop(&buckets[i])
		}
		s.ceaseHub(v)
	}
	drop(header)
}
