package engine

import (
	"slices"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/incremental"
)

// MaxPathSteps is the most vertices that a [Path] lists.
const MaxPathSteps = 1024

// An Alert says that a vertex has come within the Alert setting of an analysis,
// or has left it. In WCC it is about a component: Vertex is the oldest member,
// Value is the size, and there is no path.
type Alert struct {
	Analysis string
	Vertex   string
	Raised   bool
	// Value is the one that the vertex has now.
	Value Value
	// Path is empty in an alert that is cleared.
	Path Path
}

// A Path is a best path from a root to a vertex, with both of them.
type Path struct {
	Steps []Step
	// Truncated reports that the start is left out, as the path is too long.
	Truncated bool
}

// A Step is a vertex of a path, and the weight of the edge that led to it. That
// of a root is 0.
type Step struct {
	Vertex string
	Weight float64
}

// path follows the parents of v, as stateOf gives them.
func (a *analysis) path(v uint32, stateOf func(uint32) incremental.State) Path {
	var steps []Step
	for v != graph.None && len(steps) < MaxPathSteps {
		s := stateOf(v)
		if !a.Reached(s) {
			return Path{}
		}
		steps, v = append(steps, Step{a.vertices.Name(v), s.Weight}), s.Parent
	}
	slices.Reverse(steps)
	return Path{Steps: steps, Truncated: v != graph.None}
}

// watched returns what the Alert setting is held against: a value, or a size.
func (a *analysis) watched(v uint32) incremental.State {
	if a.labels {
		return a.sizes.state(v)
	}
	return a.State(v)
}

func (a *analysis) isAlarming(watched incremental.State) bool {
	switch level := a.definition.Alert; {
	case level == nil:
		return false
	case a.labels:
		return watched.Value >= max(*level, 1)
	default:
		return a.Reached(watched) && !a.Algorithm.NeedUpd(watched.Value, *level)
	}
}

// appendAlerts appends those for the deltas of what is watched.
func (a *analysis) appendAlerts(alerts []Alert, deltas []incremental.Delta) []Alert {
	if a.definition.Alert == nil {
		return alerts
	}
	for i := range deltas {
		if d := &deltas[i]; a.isAlarming(d.Old) != a.isAlarming(d.New) {
			alerts = append(alerts, a.alert(d.Vertex))
		}
	}
	return alerts
}

// alert describes v as it is now.
func (a *analysis) alert(v uint32) Alert {
	watched := a.watched(v)
	alert := Alert{Analysis: a.definition.Name, Vertex: a.vertices.Name(v), Raised: a.isAlarming(watched)}
	if a.labels {
		alert.Value = Value{Valid: watched.Value > 0, Number: watched.Value}
	} else if alert.Value = a.value(watched); alert.Raised {
		alert.Path = a.path(v, a.State)
	}
	return alert
}
