// Package graph is the graph store: Indexed Adjacency Lists and their transpose.
//
// A vertex has a list for each direction. A short list is a plain array. Above
// the index threshold a list is its own index: each edge lies where the hash of
// its neighbour and weight points, so one cache miss finds it. A hub's list is
// split into buckets that grow one at a time, so no update copies a whole hub.
//
// Writes are deferred. Insert and Delete only queue the change with the shard
// that owns the list. Flush lets the workers drain the shards side by side,
// each in the order of the calls, with no locks. A reader that cannot wait for
// that calls Settle, which brings one list up to date.
package graph

import (
	"math/bits"
	"math/rand/v2"

	"github.com/hopstream/hopstream/engine/internal/slab"
	"github.com/hopstream/hopstream/engine/internal/workers"
)

// None is the id of no vertex.
const None uint32 = 0

// An Edge is an entry of a list. One whose Neighbor is None is an empty slot.
type Edge struct {
	Neighbor uint32
	Count    uint32 // how many equal edges there are
	Weight   float64
}

// A Direction picks one of a vertex's two lists.
type Direction uint8

// The directions.
const (
	Out Direction = iota
	In
)

// Reverse returns the other direction.
func (d Direction) Reverse() Direction { return d ^ 1 }

// A Ticket tells the caller of Flush which Delete found nothing to delete.
type Ticket uint16

// Layout sets where lists change their shape.
type Layout struct {
	// IndexThreshold is the most edges that a list holds without an index.
	IndexThreshold int
	// BucketSize is the mean number of edges in a hub's bucket, at most MaxBucketSize.
	BucketSize int
}

// MaxBucketSize leaves room in a page for a bucket of three times the mean.
// Those next in line to be split have twice the mean.
const MaxBucketSize = slab.PageLen / 4

// A Graph is a directed multigraph over dense ids. Only Degree, Blocks and
// Block may be called concurrently.
type Graph struct {
	sides   [2]side
	shards  []*shard // of both sides
	pages   slab.Pool[Edge]
	workers *workers.Pool
	queued  int
	missed  []Ticket
}

// A side holds every list of one direction.
type side struct {
	lists  slab.Array[list]
	shards []*shard
	newest [chains]uint32 // see shard.enqueue
}

// New returns an empty graph.
func New(layout Layout, pool *workers.Pool) *Graph {
	g := &Graph{workers: pool}
	// A secret seed, so that no input can be crafted to collide.
	seed := [2]uint64{rand.Uint64(), rand.Uint64()}
	// More shards than workers lets a worker that starts late take less.
	perSide := min(64, 1<<bits.Len(uint(4*pool.Size()-1)))
	for d := range g.sides {
		side := &g.sides[d]
		for range perSide {
			side.shards = append(side.shards, newShard(side, &g.pages, layout, seed))
		}
		g.shards = append(g.shards, side.shards...)
	}
	return g
}

// shard gives runs of eight vertices to one shard, as their lists' headers
// share a cache line.
func (g *Graph) shard(d Direction, v uint32) *shard {
	shards := g.sides[d].shards
	return shards[int(v>>3)&(len(shards)-1)]
}

// Grow makes room for the ids below n.
func (g *Graph) Grow(n int) {
	g.sides[Out].lists.Grow(n)
	g.sides[In].lists.Grow(n)
}

// Insert queues the insertion of an edge.
func (g *Graph) Insert(src, dst uint32, weight float64) {
	g.shard(Out, src).enqueue(insertOne, src, dst, weight, 0)
	g.shard(In, dst).enqueue(insertOne, dst, src, weight, 0)
	g.queued += 2
}

// Delete queues the deletion of one of the equal edges, if there is one.
func (g *Graph) Delete(src, dst uint32, weight float64, ticket Ticket) {
	g.shard(Out, src).enqueue(deleteOneOrReport, src, dst, weight, ticket)
	g.shard(In, dst).enqueue(deleteOne, dst, src, weight, 0)
	g.queued += 2
}

// Isolate deletes every edge of v.
func (g *Graph) Isolate(v uint32) {
	for _, d := range []Direction{Out, In} {
		g.Settle(d, v)
		for i := range g.Blocks(d, v) {
			for _, e := range g.Block(d, v, i) {
				if e.Neighbor != None {
					g.shard(d.Reverse(), e.Neighbor).enqueue(deleteAll, e.Neighbor, v, e.Weight, 0)
					g.queued++
				}
			}
		}
		g.shard(d, v).clear(v)
	}
}

// Settle applies the queued writes to one list. It may move other lists, so
// it invalidates what Block has returned.
func (g *Graph) Settle(d Direction, v uint32) { g.shard(d, v).settle(v) }

// SettleAll applies every queued write, on all workers if there are many.
func (g *Graph) SettleAll() {
	const worthSharing = 1024
	if g.queued >= worthSharing {
		g.workers.Each(len(g.shards), func(_, i int) { g.shards[i].drain() })
	} else {
		for _, s := range g.shards {
			s.drain()
		}
	}
	g.queued = 0
}

// Flush is SettleAll, and returns the tickets of the deletions since the last
// Flush that found no edge. They are valid until the next one.
func (g *Graph) Flush() []Ticket {
	g.SettleAll()
	g.missed = g.missed[:0]
	for _, s := range g.sides[Out].shards {
		g.missed = append(g.missed, s.missed...)
		s.missed = s.missed[:0]
	}
	return g.missed
}

// Edges counts the edges, equal ones included, without the queued writes.
func (g *Graph) Edges() int {
	total := 0
	for _, s := range g.sides[Out].shards {
		total += s.edges
	}
	return total
}

// Has reports whether a settled list holds an edge.
func (g *Graph) Has(d Direction, v, neighbor uint32, weight float64) bool {
	s := g.shard(d, v)
	k := s.key(neighbor, weight)
	l, _ := s.locate(v, k)
	_, found := s.search(*l, k)
	return found
}

// Degree counts the distinct edges of a settled list.
func (g *Graph) Degree(d Direction, v uint32) int {
	l := *g.sides[d].lists.At(v)
	if l.class == hubClass {
		return g.shard(d, v).hubs[l.at].size
	}
	return int(l.size)
}

// Blocks returns how many blocks a settled list has: one, unless it is a hub's.
func (g *Graph) Blocks(d Direction, v uint32) int {
	if l := *g.sides[d].lists.At(v); l.class == hubClass {
		return len(g.shard(d, v).hubs[l.at].buckets)
	}
	return 1
}

// Block returns block i of a settled list, empty slots included.
func (g *Graph) Block(d Direction, v uint32, i int) []Edge {
	s := g.shard(d, v)
	return s.entries(*s.listOf(owner{v, uint32(i)}))
}
