// Package oracle computes results from scratch, in the plainest way, for tests
// and the audit to hold the engine against. It shares no analysis code with the engine.
package oracle

import (
	"slices"

	"github.com/hopstream/hopstream/engine"
)

type edge struct {
	src, dst string
	weight   float64
}

type vertex struct {
	birth  int
	edges  map[edge]struct{}  // in and out
	scores map[string]float64 // by set
}

// A Graph is the state after the updates applied so far.
type Graph struct {
	vertices map[string]*vertex
	born     int
	times    map[edge][]int64 // one for each of the equal edges, rising
	window
}

// New returns an empty graph, with no window.
func New() *Graph { return &Graph{vertices: map[string]*vertex{}, times: map[edge][]int64{}} }

// Apply applies an update, and reports whether it found anything to do.
func (g *Graph) Apply(u engine.Update) (effective bool) {
	g.RaiseWatermark(u.Watermark)
	score, marked := g.Score(u.Vertex, u.Set)
	switch e := (edge{u.Src, u.Dst, u.Weight}); u.Op {
	case engine.InsEdge:
		return g.insert(e, u.Time)
	case engine.DelEdge:
		return (!u.Dated || !g.isOutside(u.Time)) && g.delete(e)
	case engine.InsVertex:
		return g.create(u.Vertex)
	case engine.DelVertex:
		return g.remove(u.Vertex)
	case engine.Mark:
		g.create(u.Vertex)
		g.vertices[u.Vertex].scores[u.Set] = u.Score
		return !marked || score != u.Score
	case engine.Unmark:
		if marked {
			delete(g.vertices[u.Vertex].scores, u.Set)
		}
		return marked
	case engine.Expire:
		return g.expire()
	}
	for _, member := range u.Updates {
		effective = g.Apply(member) || effective
	}
	return effective
}

func (g *Graph) insert(e edge, time int64) bool {
	if g.latest = max(g.latest, time); g.isOutside(time) {
		return false
	}
	for _, end := range []string{e.src, e.dst} {
		g.create(end)
		g.vertices[end].edges[e] = struct{}{}
	}
	i, _ := slices.BinarySearch(g.times[e], time+1)
	g.times[e] = slices.Insert(g.times[e], i, time)
	g.schedule(e, time)
	return true
}

// delete removes the oldest of equal edges.
func (g *Graph) delete(e edge) bool {
	times := g.times[e]
	if len(times) > 1 {
		g.times[e] = times[1:]
	} else if len(times) == 1 {
		g.deleteAll(e)
	}
	return len(times) > 0
}

func (g *Graph) deleteAll(e edge) {
	delete(g.times, e)
	delete(g.vertices[e.src].edges, e)
	delete(g.vertices[e.dst].edges, e)
}

func (g *Graph) create(id string) bool {
	if g.vertices[id] != nil {
		return false
	}
	g.born++
	g.vertices[id] = &vertex{birth: g.born, edges: map[edge]struct{}{}, scores: map[string]float64{}}
	return true
}

func (g *Graph) remove(id string) bool {
	if g.vertices[id] == nil {
		return false
	}
	for e := range g.vertices[id].edges {
		g.deleteAll(e)
	}
	delete(g.vertices, id)
	return true
}

// Size counts the vertices and the edges, equal ones included.
func (g *Graph) Size() (vertices, edges int) {
	for _, times := range g.times {
		edges += len(times)
	}
	return len(g.vertices), edges
}

// Score returns that of a vertex in a set, if it is a member.
func (g *Graph) Score(id, set string) (score float64, marked bool) {
	if v := g.vertices[id]; v != nil {
		score, marked = v.scores[set]
	}
	return score, marked
}

// Marked reports whether the vertex is in the set.
func (g *Graph) Marked(id, set string) bool {
	_, marked := g.Score(id, set)
	return marked
}
