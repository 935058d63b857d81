package graph

import "math/bits"

// A hub is a list too long for one block. It is spread over buckets by linear
// hashing: a bucket at a time is split off as it grows, or merged back.
type hub struct {
	buckets []list
	size    int // distinct edges
}

func (h *hub) bucketOf(k key) uint32 {
	count := uint32(len(h.buckets))
	mask := uint32(1)<<bits.Len32(count-1) - 1
	if bucket := uint32(k.hash) & mask; bucket < count {
		return bucket
	}
	return uint32(k.hash) & (mask >> 1)
}

// splitFrom returns the bucket that a later one is split off from.
func splitFrom(bucket uint32) uint32 { return bucket &^ (1 << (bits.Len32(bucket) - 1)) }

// newHub makes the list of v the only bucket of a hub.
func (s *shard) newHub(v uint32) *hub {
	index := uint32(len(s.hubs))
	if n := len(s.unused); n > 0 {
		index, s.unused = s.unused[n-1], s.unused[:n-1]
	} else {
		s.hubs = append(s.hubs, hub{})
	}
	header := s.lists.At(v)
	s.hubs[index] = hub{buckets: []list{*header}, size: int(header.size)}
	*header = list{number: index, shape: isHub}
	return &s.hubs[index]
}

// ceaseHub makes the hub's first bucket the whole list.
func (s *shard) ceaseHub(v uint32) {
	header := s.lists.At(v)
	index := header.number
	*header = s.hubs[index].buckets[0]
	s.hubs[index] = hub{}
	s.unused = append(s.unused, index)
}

func (s *shard) hubGrew(v uint32, h *hub) {
	h.size++
	if h.size > len(h.buckets)*s.layout.BucketSize {
		s.split(v, h)
	}
}

func (s *shard) hubShrank(v uint32, h *hub) {
	h.size--
	if 2*h.size <= (len(h.buckets)-1)*s.layout.BucketSize {
		s.merge(v, h)
	}
	if len(h.buckets) == 1 {
		s.ceaseHub(v)
	}
}

func (s *shard) split(v uint32, h *hub) {
	added := uint32(len(h.buckets))
	source := splitFrom(added)
	h.buckets = append(h.buckets, list{})
	edges := s.take(&h.buckets[source], s.scratch[:0])
	staying := 0
	for i, e := range edges {
		if h.bucketOf(s.key(e.Neighbor, e.Weight)) == source {
			edges[i], edges[staying] = edges[staying], e
			staying++
		}
	}
	s.fill(&h.buckets[source], owner{v, source}, edges[:staying], 0)
	s.fill(&h.buckets[added], owner{v, added}, edges[staying:], 0)
}

func (s *shard) merge(v uint32, h *hub) {
	last := uint32(len(h.buckets) - 1)
	target := splitFrom(last)
	if int(h.buckets[last].size+h.buckets[target].size) > capacity(classCount-1, indexed) {
		return
	}
	edges := s.take(&h.buckets[target], s.take(&h.buckets[last], s.scratch[:0]))
	h.buckets = h.buckets[:last]
	s.fill(&h.buckets[target], owner{v, target}, edges, 0)
}
