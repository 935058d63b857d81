package engine

import (
	"errors"
	"math"

	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
)

// An Analysis is an algorithm that is kept current on the graph.
type Analysis struct {
	// Name is how changes and readers refer to the analysis.
	Name      string
	Algorithm algorithm.Algorithm
	// Roots names the set whose members are the roots. WCC has none.
	Roots string
	// Direction is the way that values travel. WCC ignores it.
	Direction Direction
	// Limit makes every worse value null, and so saves exploring it. WCC has none.
	Limit *float64
	// StopAt names a set whose members get a value and pass nothing on, unless
	// they are roots. In WCC each of them stands alone.
	StopAt string
	// Alert raises an [Alert] for a value this good or better. In WCC it does so
	// for a component of this size or more.
	Alert *float64
}

// A Direction is the way that values travel along edges.
type Direction uint8

// The directions.
const (
	Out  Direction = iota // from Src to Dst
	In                    // from Dst to Src
	Both                  // either way
)

func (a *Analysis) isComponents() bool {
	_, ok := a.Algorithm.(algorithm.WCC)
	return ok
}

func (a *Analysis) directions() []graph.Direction {
	switch {
	case a.Direction == Both, a.isComponents():
		return []graph.Direction{graph.Out, graph.In}
	case a.Direction == In:
		return []graph.Direction{graph.In}
	}
	return []graph.Direction{graph.Out}
}

// validate returns what follows the analysis's name in a message.
func (a *Analysis) validate() error {
	switch a.Algorithm.(type) {
	case nil:
		return errors.New("has no algorithm; give it one")
	case *algorithm.WCC:
		return errors.New("has a pointer to algorithm.WCC; pass it as a value, not a pointer")
	case algorithm.WCC:
		if a.Roots != "" || a.Limit != nil {
			return errors.New("is wcc, which takes no roots and no limit; remove them")
		}
	case algorithm.BFS, algorithm.SSSP, algorithm.SSWP, algorithm.Reach, algorithm.MaxLabel, algorithm.MinLabel:
		if a.Roots == "" {
			return errors.New("has no roots; name the set that it starts from")
		}
	}
	switch {
	case a.Direction > Both:
		return errors.New("has no valid direction; use Out, In or Both")
	case a.Limit != nil && math.IsNaN(*a.Limit), a.Alert != nil && math.IsNaN(*a.Alert):
		return errors.New("has a limit or an alert that is NaN; give it a number")
	}
	return nil
}
