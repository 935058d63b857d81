package graph

import (
	"math"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// A list is the header of a block of edges. The zero list is empty.
type list struct {
	first  *Edge
	number uint32 // of the block in its class, or of the hub in its shard
	size   uint16 // distinct edges
	class  uint8
	shape  shape
}

type shape uint8

const (
	plain shape = iota
	indexed
	isHub
)

func (l *list) block() []Edge { return slab.Extend(l.first, int(classSlots[l.class])) }

// entries returns the slots that may hold an edge.
func (l *list) entries() []Edge {
	if l.shape == indexed {
		return l.block()
	}
	return l.block()[:l.size]
}

func (l *list) capacity() int { return capacity(l.class, l.shape) }

// search returns the slot that holds k, or -1.
func (l *list) search(k key) int {
	if l.shape == indexed {
		return lookUp(l.block(), k)
	}
	edges := l.block()[:l.size]
	for i := range edges {
		if k.is(&edges[i]) {
			return i
		}
	}
	return -1
}

// add puts in an edge that the list has room for, and lacks.
func (l *list) add(k key, count uint32) {
	if l.shape == indexed {
		place(l.block(), k, count)
	} else {
		l.block()[l.size] = Edge{k.neighbor, count, k.weight}
	}
	l.size++
}

func (l *list) remove(k key, slot int) {
	l.size--
	if block := l.block(); l.shape == indexed {
		displace(block, k, slot)
	} else {
		block[slot] = block[l.size]
	}
}

// locate returns a header's own list, or the bucket of its hub, where k belongs.
func (s *shard) locate(header *list, k key) (l *list, bucket uint32) {
	if header.shape != isHub {
		return header, 0
	}
	h := &s.hubs[header.number]
	bucket = h.bucketOf(k)
	return &h.buckets[bucket], bucket
}

func (s *shard) insert(v uint32, k key) {
	header := s.lists.At(v)
	l, bucket := s.locate(header, k)
	switch slot := l.search(k); {
	case slot >= 0:
		if e := &l.block()[slot]; e.Count < math.MaxUint32 {
			e.Count++
			s.edges++
		}
	case int(l.size) < l.capacity():
		l.add(k, 1)
		s.edges++
		if header != l {
			s.hubGrew(v, &s.hubs[header.number])
		}
	default:
		s.makeRoom(l, owner{v, bucket})
		s.insert(v, k)
	}
}

func (s *shard) makeRoom(l *list, owner owner) {
	header := s.lists.At(owner.vertex)
	switch {
	case header == l && int(l.size) > s.layout.BucketSize:
		s.split(owner.vertex, s.newHub(owner.vertex))
	case l.class == classCount-1:
		s.split(owner.vertex, &s.hubs[header.number])
	default:
		s.resize(l, owner, min(int(l.size)*4/3+1, capacity(classCount-1, indexed)))
	}
}

// delete removes one or all of the equal edges, and reports whether there was any.
func (s *shard) delete(v uint32, k key, all bool) bool {
	header := s.lists.At(v)
	l, bucket := s.locate(header, k)
	slot := l.search(k)
	if slot < 0 {
		return false
	}
	e := &l.block()[slot]
	if e.Count > 1 && !all {
		e.Count--
		s.edges--
		return true
	}
	s.edges -= int(e.Count)
	l.remove(k, slot)
	if size := int(l.size); 3*size < l.capacity() {
		s.resize(l, owner{v, bucket}, size+size/3)
	}
	if header != l {
		s.hubShrank(v, &s.hubs[header.number])
	}
	return true
}

func (s *shard) resize(l *list, owner owner, room int) {
	s.fill(l, owner, s.take(l, s.scratch[:0]), room)
}

// take appends the edges of l to edges, and leaves l empty.
func (s *shard) take(l *list, edges []Edge) []Edge {
	for _, e := range l.entries() {
		if e.Neighbor != None {
			edges = append(edges, e)
		}
	}
	s.release(l)
	s.scratch = edges
	return edges
}

// fill gives an empty list a block for at least room edges, and puts edges in it.
func (s *shard) fill(l *list, owner owner, edges []Edge, room int) {
	*l = s.allocate(owner, max(room, len(edges)))
	if l.shape == plain {
		l.size = uint16(copy(l.block(), edges))
		return
	}
	clear(l.block())
	for _, e := range edges {
		l.add(s.key(e.Neighbor, e.Weight), e.Count)
	}
}

// clear deletes all edges of v.
func (s *shard) clear(v uint32) {
	drop := func(l *list) {
		for _, e := range s.take(l, s.scratch[:0]) {
			s.edges -= int(e.Count)
			s.noteChange(v, e.Neighbor, e.Weight, -int(e.Count))
		}
	}
	header := s.lists.At(v)
	if header.shape == isHub {
		buckets := s.hubs[header.number].buckets
		for i := 1; i < len(buckets); i++ {
			drop(&buckets[i])
		}
		s.ceaseHub(v)
	}
	drop(header)
}
