package graph

import "math/bits"

// Reserve gives each empty list room for its number of edges, by direction and
// then by vertex, so that a bulk load never copies a list to grow it.
func (g *Graph) Reserve(degrees [2][]uint32) {
	g.SettleAll()
	perSide := len(g.shards) / 2
	g.workers.Each(len(g.shards), func(_, i int) {
		d := Direction(i / perSide)
		for v, degree := range degrees[d] {
			if s := g.shard(d, uint32(v)); s == g.shards[i] && degree > 0 {
				s.reserve(uint32(v), int(degree))
			}
		}
	})
}

func (s *shard) reserve(v uint32, edges int) {
	header := s.lists.At(v)
	switch {
	case *header != list{}:
	case edges <= s.layout.BucketSize:
		s.fill(header, owner{v, 0}, nil, edges)
	default:
		count := uint32((edges + s.layout.BucketSize - 1) / s.layout.BucketSize)
		h := s.newHub(v)
		h.buckets = make([]list, count)
		// Buckets that have been split in this round get half the share of the others.
		whole := uint32(1) << (bits.Len32(count) - 1)
		for bucket := range count {
			share := edges / int(whole)
			if bucket%whole < count-whole {
				share /= 2
			}
			s.fill(&h.buckets[bucket], owner{v, bucket}, nil, share)
		}
	}
}
