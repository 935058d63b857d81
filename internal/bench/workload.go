package bench

import (
	"strconv"

	"github.com/hopstream/hopstream/engine"
)

const (
	root    = "0"
	rootSet = "root"
)

// A Workload is the paper's sliding window over a list of edges: load the
// first 90%, and then by turns insert the next one and delete the oldest.
type Workload struct {
	// Vertices are numbered as they first appear, after the root.
	ids   []uint64
	names []string
	edges []engine.NumberedEdge

	loadedEdges, loadedVertices int
}

// NewWorkload resolves the ids of a graph, and weighs its edges.
func NewWorkload(edges []Edge) *Workload {
	w := &Workload{edges: make([]engine.NumberedEdge, len(edges)), loadedEdges: len(edges) * 9 / 10}
	numbers := map[uint64]uint32{}
	number := func(id uint64) uint32 {
		n, known := numbers[id]
		if !known {
			n = uint32(len(w.ids))
			numbers[id], w.ids, w.names = n, append(w.ids, id), append(w.names, strconv.FormatUint(id, 10))
		}
		return n
	}
	number(0)
	for i, e := range edges {
		if i == w.loadedEdges {
			w.loadedVertices = len(w.ids)
		}
		w.edges[i] = engine.NumberedEdge{Src: number(e.Src), Dst: number(e.Dst), Weight: float64((e.Src + e.Dst) % 128)}
	}
	return w
}

// Edges counts the graph's edges.
func (w *Workload) Edges() int { return len(w.edges) }

// streamed returns the number of updates after the load.
func (w *Workload) streamed() int { return 2 * (len(w.edges) - w.loadedEdges) }

// update returns an update after the load, and the id of its source.
func (w *Workload) update(i int) (u engine.Update, src uint64) {
	op, e := engine.InsEdge, w.edges[w.loadedEdges+i/2]
	if i%2 == 1 {
		op, e = engine.DelEdge, w.edges[i/2]
	}
	return engine.Update{Op: op, Src: w.names[e.Src], Dst: w.names[e.Dst], Weight: e.Weight}, w.ids[e.Src]
}
