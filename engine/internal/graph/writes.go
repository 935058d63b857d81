package graph

import (
	"runtime"
	"slices"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// MaxBacklog is long enough to be worth waking a worker, and short enough
// to stay in the cache.
const MaxBacklog = 4096

// A write is a queued change to one list.
type write struct {
	weight           float64
	vertex, neighbor uint32
	previous         uint16 // index in the queue of the chain's write before this one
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

// chains is how many groups the vertices fall into, for Settle to find their
// writes. A group lies within one shard.
const chains = 4096

// A backlog is writes that wait, in a queue for each shard.
type backlog struct {
	queues [][]write
	// newest leads into each chain, by direction. Links left over from earlier
	// writes are never cleared: settle tells them by where they point.
	newest [2][chains]uint16
}

// Insert queues the insertion of an edge.
func (g *Graph) Insert(src, dst uint32, weight float64) {
	g.enqueue(Out, insertOne, src, dst, weight, 0)
	g.enqueue(In, insertOne, dst, src, weight, 0)
	g.enqueued(2)
}

// Delete queues the deletion of one of the equal edges, if there is one.
func (g *Graph) Delete(src, dst uint32, weight float64, ticket Ticket) {
	g.enqueue(Out, deleteOneOrReport, src, dst, weight, ticket)
	g.enqueue(In, deleteOne, dst, src, weight, 0)
	g.enqueued(2)
}

// Isolate deletes every edge of v.
func (g *Graph) Isolate(v uint32) {
	for _, d := range []Direction{Out, In} {
		g.Settle(d, v)
		for i := range g.Blocks(d, v) {
			block := g.Block(d, v, i)
			for _, e := range block {
				if e.Neighbor != None {
					g.enqueue(d.Reverse(), deleteAll, e.Neighbor, v, e.Weight, 0)
				}
			}
			g.enqueued(len(block))
			g.Settle(d, v)
		}
		g.shard(d, v).clear(v)
	}
}

func (g *Graph) enqueue(d Direction, action action, v, neighbor uint32, weight float64, ticket Ticket) {
	queue, newest := &g.open.queues[g.shardIndex(d, v)], &g.open.newest[d&1][v%chains]
	w := slab.Push(queue)
	w.weight, w.vertex, w.neighbor, w.ticket, w.action = weight, v, neighbor, ticket, action
	w.previous, *newest = *newest, uint16(len(*queue)-1)
}

func (g *Graph) enqueued(writes int) {
	if g.queued += writes; g.queued >= g.nextLook || len(g.held) > 0 {
		g.moveOn()
	}
}

// moveOn hands a full backlog over, or a part of one to workers that are idle.
func (g *Graph) moveOn() {
	if g.letGo(); g.queued < g.nextLook {
		return
	}
	if g.queued >= g.backlog || (g.workers.Size() > 1 && (g.draining == nil || g.draining.Done())) {
		g.handOver()
	}
	g.nextLook = g.queued + g.backlog/4
}

// handOver gives the open backlog to the workers, once they have finished the last.
func (g *Graph) handOver() {
	g.join()
	g.open, g.handed, g.queued = g.handed, g.open, 0
	g.draining = g.workers.Start(len(g.shards), g.drainTask)
}

// tryDrain leaves a shard that the caller holds to join.
func (g *Graph) tryDrain(_, i int) {
	if s := g.shards[i]; s.busy.CompareAndSwap(false, true) {
		s.drain(&g.handed.queues[i])
		s.busy.Store(false)
	}
}

// join helps the workers to finish the backlog that they were handed.
func (g *Graph) join() {
	if g.draining == nil {
		return
	}
	g.letGo()
	g.draining.Finish()
	g.draining = nil
	g.drainAll(g.handed)
}

func (g *Graph) drainAll(b *backlog) {
	for i, s := range g.shards {
		if len(b.queues[i]) > 0 {
			s.drain(&b.queues[i])
		}
	}
}

// hold keeps the workers out of a shard until the next write. They never stay
// long enough in one for sleeping to pay.
func (g *Graph) hold(i int) {
	for spins := 0; g.shards[i].busy.Load() || !g.shards[i].busy.CompareAndSwap(false, true); spins++ {
		if spins > 1<<16 {
			runtime.Gosched()
		}
	}
	g.holding[i], g.held = true, append(g.held, i)
}

func (g *Graph) letGo() {
	for _, i := range g.held {
		g.holding[i] = false
		g.shards[i].busy.Store(false)
	}
	g.held = g.held[:0]
}

// Settle applies the queued writes to one list, which may then be read until
// the next write. It may move other lists, so it invalidates what Block has
// returned.
func (g *Graph) Settle(d Direction, v uint32) {
	if g.draining != nil {
		if i := g.shardIndex(d, v); !g.holding[i] {
			g.hold(i)
		}
		g.settle(g.handed, d, v)
	}
	g.settle(g.open, d, v)
}

// settle applies the writes of v in one backlog, oldest first.
func (g *Graph) settle(b *backlog, d Direction, v uint32) {
	queue, chain := b.queues[g.shardIndex(d, v)], g.chain[:0]
	for i, end := int(b.newest[d&1][v%chains]), len(queue); i < end; i, end = int(queue[i].previous), i {
		w := &queue[i]
		if w.vertex%chains != v%chains || (w.vertex == v && w.action == applied) {
			break
		}
		if w.vertex == v {
			chain = append(chain, i)
		}
	}
	for _, i := range slices.Backward(chain) {
		s, w := g.shard(d, v), &queue[i]
		s.apply(w, s.key(w.neighbor, w.weight))
		w.action = applied
	}
	g.chain = chain
}

// SettleAll applies every queued write, on all workers if there are many.
func (g *Graph) SettleAll() {
	if g.queued >= g.backlog/4 {
		g.handOver()
	}
	g.join()
	g.drainAll(g.open)
	g.queued, g.nextLook = 0, g.backlog/4
}

// Flush is SettleAll, and returns the tickets of the deletions since the last
// Flush that found no edge. They are valid until the next one.
func (g *Graph) Flush() []Ticket {
	g.SettleAll()
	g.missed = g.missed[:0]
	for _, s := range g.outShards() {
		g.missed = append(g.missed, s.missed...)
		s.missed = s.missed[:0]
	}
	return g.missed
}
