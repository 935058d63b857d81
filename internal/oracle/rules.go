package oracle

import (
	"math"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

// rules say again what a built-in algorithm means. Of the built-in ones, only
// the type is looked at.
type rules struct {
	start  func(v algorithm.Vertex) (value float64, ok bool)
	extend func(value, weight float64) (next float64, ok bool)
	better func(a, b float64) bool
}

func rulesOf(a algorithm.Algorithm) rules {
	var (
		lower     = func(a, b float64) bool { return a < b }
		higher    = func(a, b float64) bool { return a > b }
		unchanged = func(value, _ float64) (float64, bool) { return value, true }
		score     = func(v algorithm.Vertex) (float64, bool) { return v.Score, v.Root }
	)
	switch a.(type) {
	case algorithm.BFS:
		return rules{rootsHave(0), func(hops, _ float64) (float64, bool) { return hops + 1, true }, lower}
	case algorithm.SSSP:
		return rules{rootsHave(0), func(sum, weight float64) (float64, bool) { return math.Min(sum+weight, math.MaxFloat64), true }, lower}
	case algorithm.SSWP:
		return rules{rootsHave(math.Inf(1)), func(width, weight float64) (float64, bool) { return math.Min(width, weight), weight > 0 }, higher}
	case algorithm.Reach:
		return rules{rootsHave(1), unchanged, higher}
	case algorithm.MaxLabel:
		return rules{score, unchanged, higher}
	case algorithm.MinLabel:
		return rules{score, unchanged, lower}
	}
	reached := func(value float64) (float64, bool) { return value, value != a.Unreached() }
	return rules{
		start:  func(v algorithm.Vertex) (float64, bool) { return reached(a.InitVal(v)) },
		extend: func(value, weight float64) (float64, bool) { return reached(a.GenNext(weight, value)) },
		better: func(x, y float64) bool { return a.NeedUpd(y, x) },
	}
}

func rootsHave(value float64) func(algorithm.Vertex) (float64, bool) {
	return func(v algorithm.Vertex) (float64, bool) { return value, v.Root }
}

// IsComponents reports whether an analysis is wcc.
func IsComponents(a engine.Analysis) bool {
	_, ok := a.Algorithm.(algorithm.WCC)
	return ok
}
