package bench

import (
	"math"
	"math/rand/v2"
)

// MaxScale is the largest graph that Kronecker makes: 2^28 vertices, 64 GiB of edges.
const MaxScale = 28

// Kronecker returns a Graph500 graph with 2^scale vertices and 16 edges for
// each. The same scale always gives the same graph.
//
// Vertex ids are shuffled, except for 0. It is the benchmark's root, and a
// shuffle could leave it with no edge and the analysis with nothing to do.
func Kronecker(scale int) []Edge {
	const edgeFactor = 16
	source := rand.NewPCG(uint64(scale), 500)
	ids := make([]uint32, 1<<scale)
	for i := range ids {
		ids[i] = uint32(i)
	}
	rand.New(source).Shuffle(len(ids)-1, func(i, j int) { ids[i+1], ids[j+1] = ids[j+1], ids[i+1] })

	edges := make([]Edge, edgeFactor<<scale)
	for i := range edges {
		var src, dst uint64
		for range scale {
			row, column := quadrant(source.Uint64())
			src, dst = src<<1|row, dst<<1|column
		}
		edges[i] = Edge{uint64(ids[src]), uint64(ids[dst])}
	}
	return edges
}

// quadrant picks a quarter of the adjacency matrix with Graph500's
// probabilities: 57%, 19%, 19% and 5%.
func quadrant(random uint64) (row, column uint64) {
	const percent = math.MaxUint64 / 100
	var quarter uint64
	for _, bound := range [...]uint64{57 * percent, 76 * percent, 95 * percent} {
		if random >= bound {
			quarter++
		}
	}
	return quarter >> 1, quarter & 1
}
