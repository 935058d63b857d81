package incremental

import (
	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
)

//go:generate go test -run TestBuiltinKernelsAreCurrent -update

// A kernel is an algorithm with the loops that call it for every edge.
//
// Go does not inline a method called through an interface or a type parameter.
// So the loops are written once, in kernel_general.go, and kernel_builtin.go
// is generated from that: a copy for each built-in algorithm's concrete type.
type kernel interface {
	algorithm.Algorithm
	// relax returns what an edge offers, and whether that beats the current value.
	relax(source, weight, current float64) (next float64, better bool)
	// push appends the offers that would improve a neighbour, or join its ranking.
	push(nodes *Nodes, s span, value float64, offers []offer) []offer
	// skipToEqual drops the edges before the first that offers exactly this value.
	skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge
	// pullBest returns the best of an offer and those that the edges bring.
	pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer
	// pullActive is pullBest among active neighbours, which all have this value.
	pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer
}

func kernelFor(a algorithm.Algorithm) kernel {
	switch a := a.(type) {
	case algorithm.BFS:
		return bfsKernel{a}
	case algorithm.SSSP:
		return ssspKernel{a}
	case algorithm.SSWP:
		return sswpKernel{a}
	case algorithm.WCC:
		return wccKernel{a}
	case algorithm.Reach:
		return reachKernel{a}
	case algorithm.MaxLabel:
		return maxLabelKernel{a}
	case algorithm.MinLabel:
		return minLabelKernel{a}
	}
	return generalKernel{a}
}
