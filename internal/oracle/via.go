package oracle

import "github.com/hopstream/hopstream/engine"

// IsVia reports whether a change names a witness of its new value. The table
// holds the values of the analysis after all changes of that version.
func (g *Graph) IsVia(a engine.Analysis, table map[string]engine.Value, c *engine.Change) bool {
	switch {
	case !c.New.Valid, IsComponents(a):
		return c.Via == ""
	case c.Via == "":
		return g.IsPath(a, []engine.Step{{Vertex: c.Vertex}}, c.New)
	case c.Via == c.Vertex, !table[c.Via].Valid, g.vertices[c.Via] == nil, g.vertices[c.Vertex] == nil:
		return false
	}
	r, end, other := rulesOf(a.Algorithm), c.Via, c.Vertex
	if len(g.vertices[other].edges) < len(g.vertices[end].edges) { // a hub's edges would be read for each of its children
		end, other = other, end
	}
	for e := range g.vertices[end].edges {
		if e.other(end) != other || !g.carries(a, e, c.Via) {
			continue
		}
		if value, ok := r.extend(table[c.Via].Number, e.weight); ok && value == c.New.Number {
			return true
		}
	}
	return false
}
