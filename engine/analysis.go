package engine

import (
	"errors"
	"fmt"

	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/incremental"
	"github.com/hopstream/hopstream/engine/internal/vertices"
)

// ErrUnknownAnalysis reports a name that no analysis of the graph has.
var ErrUnknownAnalysis = errors.New("unknown analysis")

// An analysis puts names to the ids and numbers of an incremental.Analysis.
type analysis struct {
	*incremental.Analysis
	index    int
	name     string
	roots    string
	labels   bool // values are reported as their origin's name
	vertices *vertices.Table
}

// addAnalysis computes a new analysis on the graph as it stands.
func (g *Graph) addAnalysis(definition Analysis, config *Config) {
	a := &analysis{index: len(g.analyses), name: definition.Name, roots: definition.Roots, vertices: g.vertices}
	directions := []graph.Direction{graph.Out}
	if _, a.labels = definition.Algorithm.(algorithm.WCC); a.labels {
		directions = append(directions, graph.In)
	}
	a.Analysis = incremental.New(incremental.Config{
		Algorithm: definition.Algorithm, Directions: directions, Components: a.labels, Describe: a.describe,
		Graph: g.edges, Workers: g.workers, Mode: config.mode, Tiny: config.tiny,
	})
	a.Grow(g.vertices.Limit())
	a.ComputeAll()
	g.analyses = append(g.analyses, a)
}

func (g *Graph) analysis(name string) (*analysis, error) {
	for _, a := range g.analyses {
		if a.name == name {
			return a, nil
		}
	}
	return nil, fmt.Errorf("%w %q", ErrUnknownAnalysis, name)
}

func (a *analysis) describe(v uint32) (vertex algorithm.Vertex, exists bool) {
	vertex.Score, vertex.Root = a.vertices.Score(v, a.roots)
	vertex.Birth = a.vertices.Birth(v)
	return vertex, a.vertices.Exists(v)
}

func (a *analysis) value(s incremental.State) Value {
	switch {
	case !a.Reached(s):
		return Value{}
	case a.labels:
		return Value{Valid: true, Label: a.vertices.Name(s.Origin)}
	}
	return Value{Valid: true, Number: s.Value}
}

func (a *analysis) parent(s incremental.State) Parent {
	return Parent{Vertex: a.vertices.Name(s.Parent), Weight: s.Weight}
}

// appendChange appends the delta as a change, unless only its parent differs.
func (a *analysis) appendChange(changes []Change, d *incremental.Delta) []Change {
	if d.Old.Value == d.New.Value || (a.labels && d.Old.Origin == d.New.Origin) {
		return changes
	}
	change := Change{Analysis: a.name, Vertex: a.vertices.Name(d.Vertex), Old: a.value(d.Old), New: a.value(d.New)}
	if !a.labels {
		change.Via = a.vertices.Name(d.New.Parent)
	}
	return append(changes, change)
}
