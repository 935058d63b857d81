package oracle

import (
	"maps"
	"slices"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

// Values is Table for a built-in algorithm with no options.
func (g *Graph) Values(name, roots string) map[string]engine.Value {
	builtin, _ := algorithm.ByName(name)
	return g.Table(engine.Analysis{Algorithm: builtin, Roots: roots})
}

// Table returns every value of an analysis that is not null.
func (g *Graph) Table(a engine.Analysis) map[string]engine.Value {
	if IsComponents(a) {
		return g.components(a)
	}
	type offer struct {
		to    string
		value float64
	}
	r := rulesOf(a.Algorithm)
	offers := queue[offer]{before: func(a, b offer) bool { return r.better(a.value, b.value) }}
	for id := range g.vertices {
		if value, ok := g.start(r, a, id); ok {
			offers.add(offer{id, value})
		}
	}
	values := map[string]engine.Value{}
	for offers.Len() > 0 {
		o := offers.take()
		if values[o.to].Valid || a.Limit != nil && r.better(*a.Limit, o.value) {
			continue
		}
		values[o.to] = engine.Value{Valid: true, Number: o.value}
		for e := range g.vertices[o.to].edges {
			if next, ok := r.extend(o.value, e.weight); ok && !values[e.other(o.to)].Valid && g.carries(a, e, o.to) {
				offers.add(offer{e.other(o.to), next})
			}
		}
	}
	return values
}

func (g *Graph) start(r rules, a engine.Analysis, id string) (float64, bool) {
	score, root := g.Score(id, a.Roots)
	return r.start(algorithm.Vertex{Root: root, Score: score, Birth: uint64(g.vertices[id].birth)})
}

func (e edge) other(end string) string {
	if e.src == end {
		return e.dst
	}
	return e.src
}

// carries reports whether an edge takes a value from one of its ends to the other.
func (g *Graph) carries(a engine.Analysis, e edge, from string) bool {
	switch {
	case IsComponents(a):
		return !g.Marked(e.src, a.StopAt) && !g.Marked(e.dst, a.StopAt)
	case g.Marked(from, a.StopAt) && !g.Marked(from, a.Roots):
		return false
	}
	return e.src == from && a.Direction != engine.In || e.dst == from && a.Direction != engine.Out
}

// components floods from each vertex in order of age.
func (g *Graph) components(a engine.Analysis) map[string]engine.Value {
	values := map[string]engine.Value{}
	byAge := func(a, b string) int { return g.vertices[a].birth - g.vertices[b].birth }
	for _, oldest := range slices.SortedFunc(maps.Keys(g.vertices), byAge) {
		for found := []string{oldest}; len(found) > 0; found = found[1:] {
			id := found[0]
			if values[id].Valid {
				continue
			}
			values[id] = engine.Value{Valid: true, Label: oldest}
			for e := range g.vertices[id].edges {
				if !values[e.other(id)].Valid && g.carries(a, e, id) {
					found = append(found, e.other(id))
				}
			}
		}
	}
	return values
}

// Sizes counts the members of each component in a table of wcc, by its label.
func Sizes(table map[string]engine.Value) map[string]int {
	sizes := map[string]int{}
	for _, value := range table {
		sizes[value.Label]++
	}
	return sizes
}

// Alerts returns the vertices of a table whose alert is raised, with the value of that.
func Alerts(a engine.Analysis, table map[string]engine.Value) map[string]engine.Value {
	raised := map[string]engine.Value{}
	switch {
	case a.Alert == nil:
	case IsComponents(a):
		for label, size := range Sizes(table) {
			if float64(size) >= *a.Alert {
				raised[label] = engine.Value{Valid: true, Number: float64(size)}
			}
		}
	default:
		r := rulesOf(a.Algorithm)
		for id, value := range table {
			if !r.better(*a.Alert, value.Number) {
				raised[id] = value
			}
		}
	}
	return raised
}

// IsPath reports whether steps lead from a root, along edges of the graph, and
// bring the last vertex this value.
func (g *Graph) IsPath(a engine.Analysis, steps []engine.Step, value engine.Value) bool {
	if len(steps) == 0 || g.vertices[steps[0].Vertex] == nil {
		return false
	}
	r := rulesOf(a.Algorithm)
	number, ok := g.start(r, a, steps[0].Vertex)
	for i := 1; i < len(steps) && ok; i++ {
		number, ok = r.extend(number, steps[i].Weight)
		ok = ok && g.links(a, steps[i-1].Vertex, steps[i])
	}
	if IsComponents(a) {
		return ok && value == engine.Value{Valid: true, Label: steps[0].Vertex}
	}
	return ok && value == engine.Value{Valid: true, Number: number}
}

func (g *Graph) links(a engine.Analysis, from string, to engine.Step) bool {
	return slices.ContainsFunc([]edge{{from, to.Vertex, to.Weight}, {to.Vertex, from, to.Weight}}, func(e edge) bool {
		return len(g.times[e]) > 0 && g.carries(a, e, from)
	})
}
