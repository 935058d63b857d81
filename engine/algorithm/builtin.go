package algorithm

import (
	"maps"
	"math"
	"slices"
)

// ByName returns a built-in algorithm by its name in a configuration, such as "bfs".
func ByName(name string) (Algorithm, bool) {
	a, ok := builtins[name]
	return a, ok
}

var builtins = map[string]Algorithm{
	"bfs": BFS{}, "sssp": SSSP{}, "sswp": SSWP{}, "wcc": WCC{},
	"reach": Reach{}, "max_label": MaxLabel{}, "min_label": MinLabel{},
}

// Names lists the names that ByName knows.
func Names() []string { return slices.Sorted(maps.Keys(builtins)) }

// BFS finds the fewest hops from a root.
type BFS struct{}

// InitVal gives a root 0.
func (a BFS) InitVal(v Vertex) float64 { return ifRoot(v, 0, a.Unreached()) }

// GenNext adds a hop.
func (BFS) GenNext(_, value float64) float64 { return value + 1 }

// NeedUpd prefers fewer hops.
func (BFS) NeedUpd(current, next float64) bool { return next < current }

// Unreached is infinity.
func (BFS) Unreached() float64 { return math.Inf(1) }

// SSSP finds the least sum of weights from a root.
type SSSP struct{}

// InitVal gives a root 0.
func (a SSSP) InitVal(v Vertex) float64 { return ifRoot(v, 0, a.Unreached()) }

// GenNext adds the weight. A sum stops at the largest float64, so that an
// overflow cannot hide a path.
func (SSSP) GenNext(weight, value float64) float64 { return min(value+weight, math.MaxFloat64) }

// NeedUpd prefers the shorter distance.
func (SSSP) NeedUpd(current, next float64) bool { return next < current }

// Unreached is infinity.
func (SSSP) Unreached() float64 { return math.Inf(1) }

// SSWP finds the widest path from a root: the one whose lightest edge is heaviest.
type SSWP struct{}

// InitVal gives a root infinite width.
func (a SSWP) InitVal(v Vertex) float64 { return ifRoot(v, math.Inf(1), a.Unreached()) }

// GenNext narrows the path to the edge.
func (SSWP) GenNext(weight, value float64) float64 { return min(value, weight) }

// NeedUpd prefers the wider path.
func (SSWP) NeedUpd(current, next float64) bool { return next > current }

// Unreached is 0: a path of no width is no path.
func (SSWP) Unreached() float64 { return 0 }

// WCC finds weakly connected components. The engine runs it along edges in
// both directions, and reports the oldest vertex's id in place of its birth.
type WCC struct{}

// InitVal puts each vertex in a component of its own.
func (WCC) InitVal(v Vertex) float64 { return float64(v.Birth) }

// GenNext passes the component on.
func (WCC) GenNext(_, value float64) float64 { return value }

// NeedUpd prefers the older vertex.
func (WCC) NeedUpd(current, next float64) bool { return next < current }

// Unreached is infinity, the value of a vertex that does not exist.
func (WCC) Unreached() float64 { return math.Inf(1) }

func ifRoot(v Vertex, root, other float64) float64 {
	if v.Root {
		return root
	}
	return other
}
