package engine

import (
	"errors"
	"fmt"

	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/history"
	"github.com/hopstream/hopstream/engine/internal/incremental"
	"github.com/hopstream/hopstream/engine/internal/vertices"
)

// ErrUnknownAnalysis reports a name that no analysis of the graph has.
var ErrUnknownAnalysis = errors.New("unknown analysis")

// An analysis puts names to the ids and numbers of an incremental.Analysis.
type analysis struct {
	*incremental.Analysis
	definition Analysis
	index      int
	labels     bool // values are reported as their origin's name
	vertices   *vertices.Table
	sizes      *sizes // of the components, if labels
}

// newAnalysis computes an analysis on the graph as it stands.
func (g *Graph) newAnalysis(definition Analysis, nodes incremental.Nodes) *analysis {
	a := &analysis{definition: definition, labels: definition.isComponents(), vertices: g.vertices}
	config := incremental.Config{
		Algorithm: definition.Algorithm, Directions: definition.directions(), Components: a.labels, Limit: definition.Limit,
		Describe: a.describe, Graph: g.edges, Workers: g.workers, Mode: g.config.mode, Tiny: g.config.tiny,
	}
	if definition.StopAt != "" {
		config.Stops = a.stops
	}
	a.Analysis = incremental.New(config, nodes)
	a.Grow(g.vertices.Limit())
	if a.ComputeAll(); a.labels {
		a.sizes = countSizes(a.Analysis, g.vertices.Limit())
	}
	return a
}

// setAnalyses starts the history anew, at the current version.
func (g *Graph) setAnalyses(analyses []*analysis) {
	g.analyses, g.history, g.loaded = analyses, history.New(2*len(analyses)), g.version
	for i, a := range analyses {
		a.index = i
		if g.history.Reserve(i, g.vertices.Limit()); a.labels {
			g.history.Reserve(g.sizesIndex(a), g.vertices.Limit())
		}
	}
	for r := range g.readers {
		r.oldest = g.version
	}
}

// sizesIndex is the place of an analysis's component sizes in the history.
func (g *Graph) sizesIndex(a *analysis) int { return len(g.analyses) + a.index }

func (g *Graph) analysis(name string) (*analysis, error) {
	if a := named(g.analyses, name); a != nil {
		return a, nil
	}
	return nil, fmt.Errorf("%w %q", ErrUnknownAnalysis, name)
}

func named(analyses []*analysis, name string) *analysis {
	for _, a := range analyses {
		if a.definition.Name == name {
			return a
		}
	}
	return nil
}

func (a *analysis) describe(v uint32) (vertex algorithm.Vertex, exists bool) {
	vertex.Score, vertex.Root = a.vertices.Score(v, a.definition.Roots)
	vertex.Birth = a.vertices.Birth(v)
	return vertex, a.vertices.Exists(v)
}

func (a *analysis) stops(v uint32) bool {
	_, stop := a.vertices.Score(v, a.definition.StopAt)
	_, root := a.vertices.Score(v, a.definition.Roots)
	return stop && !root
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
	return append(changes, a.change(d.Vertex, a.value(d.Old), d.New))
}

func (a *analysis) change(v uint32, old Value, now incremental.State) Change {
	change := Change{Analysis: a.definition.Name, Vertex: a.vertices.Name(v), Old: old, New: a.value(now)}
	if !a.labels {
		change.Via = a.vertices.Name(now.Parent)
	}
	return change
}
