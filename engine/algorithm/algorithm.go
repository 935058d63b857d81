// Package algorithm is the Algorithm API: three small functions that define a
// monotonic graph algorithm, and the built-in algorithms written with them.
package algorithm

// An Algorithm says how values start and how they travel along edges. The
// engine keeps, for every vertex, the best value that it starts with or that
// any path brings to it.
//
// The methods are called from several goroutines and must be pure. They must
// also be monotonic, or results are undefined:
//
//   - NeedUpd is a strict total order on values, with Unreached the worst.
//   - An edge never improves a value: GenNext(w, v) is no better than v.
//   - A better value never leads to a worse one: if a is better than b, then
//     GenNext(w, a) is at least as good as GenNext(w, b).
//   - No method returns NaN.
type Algorithm interface {
	// InitVal returns the value that a vertex has with no help from any edge.
	InitVal(v Vertex) float64
	// GenNext returns what an edge of this weight makes of its source's value.
	// It is never called with the value Unreached.
	GenNext(weight, value float64) float64
	// NeedUpd reports whether next is strictly better than current.
	NeedUpd(current, next float64) bool
	// Unreached returns the worst value, which readers see as null.
	Unreached() float64
}

// Vertex is what InitVal may know of a vertex.
type Vertex struct {
	// Root reports whether the vertex is in the analysis's set of roots.
	Root bool
	// Score is the score that a root was marked with.
	Score float64
	// Birth orders vertices by creation: an older vertex has a lower one.
	Birth uint64
}
