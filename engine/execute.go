package engine

import "github.com/hopstream/hopstream/engine/internal/graph"

// execute runs the update that starts at op i, and returns where the next starts.
func (g *Graph) execute(b *Batch, i int) (next int) {
	o := &b.ops[i]
	if b.watermarks != nil {
		g.raiseWatermark(b.watermarks[i])
	}
	switch o.kind {
	case InsEdge:
		if g.latest = max(g.latest, o.time); g.window == nil {
			g.insertEdge(g.create(b, i, 0), g.create(b, i, 1), o.number)
		} else {
			g.insertTimed(b, i)
		}
	case DelEdge:
		if src, dst := g.find(b, i, 0), g.find(b, i, 1); g.window == nil || g.forgetTime(src, dst, o) {
			g.deleteEdge(src, dst, o.number)
		}
	case Expire:
		g.expire()
	case InsVertex:
		g.create(b, i, 0)
	case DelVertex:
		g.deleteVertex(g.find(b, i, 0))
	case Mark:
		if v := g.create(b, i, 0); g.vertices.Mark(v, b.names[2*i+1], o.number) {
			g.redescribe(v)
		}
	case Unmark:
		if v := g.find(b, i, 0); g.vertices.Unmark(v, b.names[2*i+1]) {
			g.redescribe(v)
		}
	case Txn:
		for member := range int(o.members) {
			g.execute(b, i+1+member)
		}
	}
	return i + 1 + int(o.members)
}

// find returns the id of one of an op's vertices, which need not exist.
func (g *Graph) find(b *Batch, i, end int) uint32 {
	if id := b.ops[i].ids[end]; id != graph.None && b.generation == g.vertices.Generation() {
		return id
	}
	return g.vertices.Lookup(b.names[2*i+end])
}

// create is find, and creates the vertex if it does not exist.
func (g *Graph) create(b *Batch, i, end int) uint32 {
	v := g.find(b, i, end)
	if g.vertices.Stands(v) {
		return v
	}
	return g.createVertex(b.names[2*i+end], v)
}

// createVertex makes one that does not exist. The id is what Lookup returned for it.
func (g *Graph) createVertex(name string, v uint32) uint32 {
	v = g.vertices.Create(name, v)
	g.edges.Grow(g.vertices.Limit())
	for _, a := range g.analyses {
		a.Grow(g.vertices.Limit())
	}
	g.redescribe(v)
	return v
}

func (g *Graph) insertEdge(src, dst uint32, weight float64) {
	g.running.opsWithEffect++
	g.edges.Insert(src, dst, weight)
	for _, a := range g.analyses {
		if a.Inserted(src, dst, weight) {
			g.prefetchForRepair(a, src, dst)
			g.repair(a)
		}
	}
}

func (g *Graph) deleteEdge(src, dst uint32, weight float64) {
	if src == graph.None || dst == graph.None {
		return
	}
	g.running.opsWithEffect++
	g.edges.Delete(src, dst, weight, graph.Ticket(len(g.running.effects)))
	for _, a := range g.analyses {
		if a.Deleted(src, dst, weight) {
			g.prefetchForRepair(a, src, dst)
			g.repair(a)
		}
	}
}

func (g *Graph) deleteVertex(v uint32) {
	if !g.vertices.Exists(v) {
		return
	}
	g.running.opsWithEffect++
	g.vertices.Delete(v, uint64(g.version+1))
	unsafe := false
	for _, a := range g.analyses {
		unsafe = a.Removing(v) || unsafe
	}
	if g.window != nil {
		g.forgetTimes(v)
	}
	g.edges.Isolate(v)
	if unsafe {
		for _, a := range g.analyses {
			g.repair(a)
		}
	}
}

// redescribe tells the analyses that v was created, marked or unmarked.
func (g *Graph) redescribe(v uint32) {
	g.running.opsWithEffect++
	for _, a := range g.analyses {
		if a.Redescribed(v) {
			g.repair(a)
		}
	}
}

// prefetchForRepair overlaps the cache misses of the usual unsafe update, which
// changes only an end of its edge.
func (g *Graph) prefetchForRepair(a *analysis, src, dst uint32) {
	for _, v := range [...]uint32{dst, src} {
		g.edges.WantLists(&g.prefetch, v)
		g.vertices.Want(&g.prefetch, v)
		g.history.Want(&g.prefetch, a.index, v)
	}
	g.prefetch.Start()
}

func (g *Graph) repair(a *analysis) {
	g.running.unsafe = true
	a.Repair()
}
