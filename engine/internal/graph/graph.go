// Package graph is the graph store: Indexed Adjacency Lists and their transpose.
//
// A vertex has a list for each direction. A short list is a plain array. Above
// the index threshold a list is its own index: each edge lies where the hash of
// its neighbour and weight points, so one cache miss finds it. A hub's list is
// split into buckets that grow one at a time, so no update copies a whole hub.
//
// Writes are deferred. Insert and Delete only queue the change for the shard
// that owns the list. Whenever enough have gathered, the workers drain the
// shards side by side, each in the order of the calls, while the caller goes on.
// A reader that cannot wait for Flush calls Settle, which brings one list up to date.
package graph

import (
	"iter"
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

// Layout sets the sizes at which the graph changes its ways.
type Layout struct {
	// IndexThreshold is the most edges that a list holds without an index.
	IndexThreshold int
	// BucketSize is the mean number of edges in a hub's bucket, at most MaxBucketSize.
	BucketSize int
	// Backlog is how many writes gather before the workers get them, at most MaxBacklog.
	Backlog int
}

// MaxBucketSize leaves room in a page for a bucket of four times the mean.
// Those next in line to be split have twice the mean.
const MaxBucketSize = 704

// A Graph is a directed multigraph over dense ids. Only Degree, Blocks and
// Block may be called concurrently.
type Graph struct {
	// Read by the workers.
	lists  [2]slab.Array[list] // by direction
	shards []*shard            // those of Out, and then those of In
	handed *backlog
	pages  slab.Pool[Edge]

	workers   *workers.Pool
	draining  *workers.Burst // the workers' work on handed, or nil
	drainTask func(worker, i int)
	open      *backlog
	backlog   int    // from Layout
	queued    int    // writes in open
	nextLook  int    // the value of queued at which to think of handing over
	holding   []bool // by shard
	held      []int
	chain     []int // for settle
	missed    []Ticket
}

// New returns an empty graph.
func New(layout Layout, pool *workers.Pool) *Graph {
	g := &Graph{workers: pool, backlog: layout.Backlog, nextLook: layout.Backlog / 4}
	// With many more shards than workers, Settle seldom finds one of them in its way.
	shardBits := min(6, 3+bits.Len(uint(pool.Size()-1)))
	// A secret seed, so that no input can be crafted to collide.
	seed := [2]uint64{rand.Uint64(), rand.Uint64()}
	for i := range 2 << shardBits {
		g.shards = append(g.shards, &shard{lists: &g.lists[i>>shardBits], pages: &g.pages, layout: layout, seed: seed, uncopied: noCopy})
	}
	g.open, g.handed = &backlog{queues: make([][]write, len(g.shards))}, &backlog{queues: make([][]write, len(g.shards))}
	g.holding, g.drainTask = make([]bool, len(g.shards)), g.tryDrain
	return g
}

// shardIndex gives runs of four vertices to one shard, as their lists' headers
// share a cache line.
func (g *Graph) shardIndex(d Direction, v uint32) int {
	perDirection := len(g.shards) / 2
	return int(d)*perDirection + int(v>>2)&(perDirection-1)
}

func (g *Graph) shard(d Direction, v uint32) *shard { return g.shards[g.shardIndex(d, v)] }

func (g *Graph) outShards() []*shard { return g.shards[:len(g.shards)/2] }

// Grow makes room for the ids below n.
func (g *Graph) Grow(n int) {
	if n > g.lists[Out].Len() {
		g.join()
		g.lists[Out].Grow(n)
		g.lists[In].Grow(n)
	}
}

// Edges counts the edges, equal ones included. All writes must be settled.
func (g *Graph) Edges() int {
	total := 0
	for _, s := range g.outShards() {
		total += s.edges
	}
	return total
}

// WantLists adds the headers of v's lists to a prefetch.
func (g *Graph) WantLists(prefetch *slab.Prefetch, v uint32) {
	slab.Want(prefetch, g.lists[Out].At(v))
	slab.Want(prefetch, g.lists[In].At(v))
}

// Has reports whether a settled list holds an edge.
func (g *Graph) Has(d Direction, v, neighbor uint32, weight float64) bool {
	s := g.shard(d, v)
	return s.find(v, s.key(neighbor, weight)) != nil
}

// Degree counts the distinct edges of a settled list.
func (g *Graph) Degree(d Direction, v uint32) int {
	l := g.lists[d].At(v)
	if l.shape == isHub {
		return g.shard(d, v).hubs[l.number].size
	}
	return int(l.size)
}

// Blocks returns how many blocks a settled list has: one, unless it is a hub's.
func (g *Graph) Blocks(d Direction, v uint32) int {
	if l := g.lists[d].At(v); l.shape == isHub {
		return len(g.shard(d, v).hubs[l.number].buckets)
	}
	return 1
}

// Block returns block i of a settled list, empty slots included.
func (g *Graph) Block(d Direction, v uint32, i int) []Edge {
	return g.shard(d, v).listOf(owner{v, uint32(i)}).entries()
}

// List returns the edges of a settled list, for callers that are in no hurry.
func (g *Graph) List(d Direction, v uint32) iter.Seq[Edge] {
	return func(yield func(Edge) bool) {
		for i := range g.Blocks(d, v) {
			for _, e := range g.Block(d, v, i) {
				if e.Neighbor != None && !yield(e) {
					return
				}
			}
		}
	}
}
