// Package oracle computes results from scratch, in the plainest way, for tests
// to hold the engine against. It shares no analysis code with the engine.
package oracle

import (
	"maps"
	"math"
	"slices"

	"github.com/hopstream/hopstream/engine"
)

type edge struct {
	src, dst string
	weight   float64
}

// A Graph is the state after the updates applied so far.
type Graph struct {
	births map[string]int
	born   int
	edges  map[edge]int
	sets   map[string]map[string]float64
}

// New returns an empty graph.
func New() *Graph {
	return &Graph{births: map[string]int{}, edges: map[edge]int{}, sets: map[string]map[string]float64{}}
}

// Apply applies an update, and reports whether it found anything to do.
func (g *Graph) Apply(u engine.Update) (effective bool) {
	e := edge{u.Src, u.Dst, u.Weight}
	score, marked := g.sets[u.Set][u.Vertex]
	switch u.Op {
	case engine.InsEdge:
		g.create(u.Src)
		g.create(u.Dst)
		g.edges[e]++
		return true
	case engine.DelEdge:
		count := g.edges[e]
		if g.edges[e]--; count <= 1 {
			delete(g.edges, e)
		}
		return count > 0
	case engine.InsVertex:
		return g.create(u.Vertex)
	case engine.DelVertex:
		return g.remove(u.Vertex)
	case engine.Mark:
		g.create(u.Vertex)
		if g.sets[u.Set] == nil {
			g.sets[u.Set] = map[string]float64{}
		}
		g.sets[u.Set][u.Vertex] = u.Score
		return !marked || score != u.Score
	case engine.Unmark:
		delete(g.sets[u.Set], u.Vertex)
		return marked
	}
	for _, member := range u.Updates {
		effective = g.Apply(member) || effective
	}
	return effective
}

func (g *Graph) create(vertex string) bool {
	if _, exists := g.births[vertex]; exists {
		return false
	}
	g.born++
	g.births[vertex] = g.born
	return true
}

func (g *Graph) remove(vertex string) bool {
	_, existed := g.births[vertex]
	delete(g.births, vertex)
	maps.DeleteFunc(g.edges, func(e edge, _ int) bool { return e.src == vertex || e.dst == vertex })
	for _, set := range g.sets {
		delete(set, vertex)
	}
	return existed
}

// Size counts the vertices and the edges, equal ones included.
func (g *Graph) Size() (vertices, edges int) {
	for _, count := range g.edges {
		edges += count
	}
	return len(g.births), edges
}

// HasEdge reports whether the edge exists.
func (g *Graph) HasEdge(src, dst string, weight float64) bool {
	return g.edges[edge{src, dst, weight}] > 0
}

// Marked reports whether the vertex is in the set.
func (g *Graph) Marked(vertex, set string) bool {
	_, marked := g.sets[set][vertex]
	return marked
}

// Values returns every value that is not null of "bfs", "sssp", "sswp" or "wcc".
func (g *Graph) Values(algorithm, roots string) map[string]engine.Value {
	if algorithm == "wcc" {
		return g.components()
	}
	start, better := 0.0, func(a, b float64) bool { return a < b }
	if algorithm == "sswp" {
		start, better = math.Inf(1), func(a, b float64) bool { return a > b }
	}
	values := map[string]engine.Value{}
	for root := range g.sets[roots] {
		values[root] = engine.Value{Valid: true, Number: start}
	}
	for changed := true; changed; {
		changed = false
		for e := range g.edges {
			next := Extend(algorithm, values[e.src], e.weight)
			if old := values[e.dst]; next.Valid && (!old.Valid || better(next.Number, old.Number)) {
				values[e.dst], changed = next, true
			}
		}
	}
	return values
}

// Extend returns the value of a path that is one edge longer.
func Extend(algorithm string, v engine.Value, weight float64) engine.Value {
	switch {
	case !v.Valid, algorithm == "sswp" && weight == 0:
		return engine.Value{}
	case algorithm == "bfs":
		v.Number++
	case algorithm == "sssp":
		v.Number = math.Min(v.Number+weight, math.MaxFloat64)
	case algorithm == "sswp":
		v.Number = math.Min(v.Number, weight)
	}
	return v
}

// components floods from each vertex in order of age.
func (g *Graph) components() map[string]engine.Value {
	neighbors := map[string][]string{}
	for e := range g.edges {
		neighbors[e.src] = append(neighbors[e.src], e.dst)
		neighbors[e.dst] = append(neighbors[e.dst], e.src)
	}
	values := map[string]engine.Value{}
	byAge := func(a, b string) int { return g.births[a] - g.births[b] }
	for _, oldest := range slices.SortedFunc(maps.Keys(g.births), byAge) {
		for queue := []string{oldest}; len(queue) > 0; queue = queue[1:] {
			if v := queue[0]; !values[v].Valid {
				values[v] = engine.Value{Valid: true, Label: oldest}
				queue = append(queue, neighbors[v]...)
			}
		}
	}
	return values
}
