package graph

import (
	"math"
	"math/bits"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// A Numbered edge names its vertices by their places in a list of ids.
type Numbered = struct {
	Src, Dst uint32
	Weight   float64
}

// Load inserts fewer than 2^32 edges in bulk. It sorts them by list first, so
// that each list is allocated once and filled while it is in the cache.
func Load[E ~Numbered](g *Graph, ids []uint32, edges []E) {
	g.SettleAll()
	var sorted [2]sorting
	g.workers.Each(len(sorted), func(_, d int) { sorted[d] = sortByList(g, Direction(d), ids, edges) })
	g.workers.Each(len(g.shards), func(_, i int) {
		d := Direction(i / (len(g.shards) / 2))
		loadShard(g.shards[i], d, ids, edges, sorted[d].byShard[i], sorted[d].degrees)
		slab.Discard(sorted[d].byShard[i])
	})
	slab.Discard(sorted[Out].degrees)
	slab.Discard(sorted[In].degrees)
}

func loadShard[E ~Numbered](s *shard, d Direction, ids []uint32, edges []E, order, degrees []uint32) {
	const few = 8
	ends := func(index uint32) (own, other uint32) {
		e := Numbered(edges[index])
		if d == Out {
			return e.Src, e.Dst
		}
		return e.Dst, e.Src
	}
	part := func(n int) []uint32 { return order[min(n*few, len(order)):min((n+1)*few, len(order))] }
	var prefetch slab.Prefetch
	for n, previous := 0, None; n*few < len(order); n++ {
		for _, index := range part(n + 4) {
			slab.Want(&prefetch, &edges[index])
		}
		for _, index := range part(n + 2) {
			_, other := ends(index)
			slab.Want(&prefetch, &ids[other])
		}
		prefetch.Start()
		for _, index := range part(n) {
			own, other := ends(index)
			if ids[own] != previous {
				previous = ids[own]
				s.reserve(previous, int(degrees[own]))
			}
			s.insert(previous, s.key(ids[other], math.Abs(Numbered(edges[index]).Weight))) // -0 would hash apart from 0
		}
	}
}

// A sorting has, for each shard, the indexes of its edges, grouped by vertex.
type sorting struct {
	byShard [][]uint32
	degrees []uint32 // by the vertex's number
}

// sortByList is a counting sort.
func sortByList[E ~Numbered](g *Graph, d Direction, ids []uint32, edges []E) sorting {
	end := func(e *E) uint32 {
		if d == Out {
			return Numbered(*e).Src
		}
		return Numbered(*e).Dst
	}
	sorted := sorting{byShard: make([][]uint32, len(g.shards)), degrees: make([]uint32, len(ids))}
	for i := range edges {
		sorted.degrees[end(&edges[i])]++
	}
	next, sizes := make([]uint32, len(ids)), make([]uint32, len(g.shards))
	for number, degree := range sorted.degrees {
		size := &sizes[g.shardIndex(d, ids[number])]
		next[number], *size = *size, *size+degree
	}
	order, starts, start := make([]uint32, len(edges)), make([]uint32, len(g.shards)), uint32(0)
	for i, size := range sizes {
		sorted.byShard[i], starts[i], start = order[start:start+size], start, start+size
	}
	for number := range next {
		next[number] += starts[g.shardIndex(d, ids[number])]
	}
	for i := range edges {
		place := &next[end(&edges[i])]
		order[*place] = uint32(i)
		*place++
	}
	slab.Discard(next)
	return sorted
}

// reserve gives an empty list room for a number of edges.
func (s *shard) reserve(v uint32, edges int) {
	header := s.lists.At(v)
	switch {
	case *header != list{}:
	case edges <= s.layout.BucketSize:
		s.fill(header, owner{v, 0}, nil, edges)
	default:
		// Only with a power of two do all buckets get the same share.
		count := 1 << bits.Len(uint((edges-1)/s.layout.BucketSize))
		h := s.newHub(v)
		h.buckets = make([]list, count)
		for bucket := range h.buckets {
			s.fill(&h.buckets[bucket], owner{v, uint32(bucket)}, nil, edges/count)
		}
	}
}
