package engine

import (
	"slices"
	"time"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/slab"
	"github.com/hopstream/hopstream/engine/internal/window"
)

// timed is what a graph with a window keeps beside its edges.
type timed struct {
	length int64 // in milliseconds
	queue  *window.Queue
	// degrees tells when a vertex has no edge left, without settling its lists.
	degrees slab.Array[uint32]
	expired []window.Edge
}

func (t *timed) add(e window.Edge, time int64) {
	t.queue.Add(e, time)
	t.degrees.Grow(int(max(e.Src, e.Dst)) + 1)
	*t.degrees.At(e.Src)++
	*t.degrees.At(e.Dst)++
}

func (t *timed) remove(e window.Edge) {
	t.queue.Remove(e)
	t.lowerDegrees(e)
}

func (t *timed) lowerDegrees(e window.Edge) {
	*t.degrees.At(e.Src)--
	*t.degrees.At(e.Dst)--
}

// setWindow starts, changes or ends the window.
func (g *Graph) setWindow(length time.Duration) {
	if length == 0 {
		g.window, g.watermark = nil, 0
		return
	}
	if g.window == nil {
		g.window = g.newTimed()
		g.edges.SettleAll()
		for v := range uint32(g.vertices.Limit()) {
			for e := range g.edges.List(graph.Out, v) {
				for range e.Count {
					g.window.add(window.Edge{Src: v, Dst: e.Neighbor, Weight: e.Weight}, g.latest)
				}
			}
		}
	}
	g.window.length = length.Milliseconds()
	g.raiseWatermark(1) // as 0 stands for no window
}

func (g *Graph) newTimed() *timed {
	if g.config.tiny {
		return &timed{queue: window.NewQueue(4)}
	}
	return &timed{queue: window.NewQueue(window.RunLength)}
}

func (g *Graph) raiseWatermark(to int64) {
	if g.window != nil {
		g.watermark = max(g.watermark, to)
	}
}

// horizon is the latest time that is outside the window.
func (g *Graph) horizon() int64 { return g.watermark - g.window.length }

func (g *Graph) insertTimed(b *Batch, i int) {
	o := &b.ops[i]
	if o.time <= g.horizon() {
		g.running.late = true
		return
	}
	e := window.Edge{Src: g.create(b, i, 0), Dst: g.create(b, i, 1), Weight: o.number}
	g.window.add(e, o.time)
	g.insertEdge(e.Src, e.Dst, e.Weight)
}

// forgetTime takes an edge that is about to be deleted out of the window, and
// reports whether it exists.
func (g *Graph) forgetTime(src, dst uint32, o *op) bool {
	if src == graph.None || dst == graph.None || o.dated && o.time <= g.horizon() {
		return false
	}
	if g.edges.Settle(graph.Out, src); !g.edges.Has(graph.Out, src, dst, o.number) {
		return false
	}
	g.window.remove(window.Edge{Src: src, Dst: dst, Weight: o.number})
	return true
}

// forgetTimes is forgetTime for all edges of a vertex.
func (g *Graph) forgetTimes(v uint32) {
	for _, d := range [...]graph.Direction{graph.Out, graph.In} {
		g.edges.Settle(d, v)
		for e := range g.edges.List(d, v) {
			edge := window.Edge{Src: v, Dst: e.Neighbor, Weight: e.Weight}
			if d == graph.In {
				if edge.Src, edge.Dst = e.Neighbor, v; e.Neighbor == v {
					continue // a loop is in both lists
				}
			}
			for range e.Count {
				g.window.remove(edge)
			}
		}
	}
}

// expire deletes the edges that are outside the window, and those of their ends
// that are left with no edge and no mark.
func (g *Graph) expire() {
	if g.window == nil {
		return
	}
	expired := g.window.expired[:0]
	for g.window.queue.Due(g.horizon()) {
		expired = append(expired, g.window.queue.Pop().Edge)
	}
	// Oldest first would take a component's label away again and again.
	slices.Reverse(expired)
	for edges := range slices.Chunk(expired, opsPerFetch) {
		g.prefetchEnds(edges)
		for _, e := range edges {
			g.window.lowerDegrees(e)
			g.deleteEdge(e.Src, e.Dst, e.Weight)
			g.deleteIfBare(e.Src)
			g.deleteIfBare(e.Dst)
		}
	}
	if cap(expired) <= maxKeptChanges {
		g.window.expired = expired
	}
}

func (g *Graph) prefetchEnds(edges []window.Edge) {
	for _, a := range g.analyses {
		for _, e := range edges {
			a.Want(&g.prefetch, e.Src)
			a.Want(&g.prefetch, e.Dst)
		}
		g.prefetch.Start()
	}
}

func (g *Graph) deleteIfBare(v uint32) {
	if *g.window.degrees.At(v) == 0 && !g.vertices.IsMarked(v) {
		g.deleteVertex(v)
	}
}
