package bench

import (
	"strconv"

	"github.com/hopstream/hopstream/engine"
)

const (
	root    = "0"
	rootSet = "root"
)

// A workload is the paper's sliding window over a list of edges: load the
// first 90%, and then by turns insert the next one and delete the oldest.
type workload struct {
	edges  []Edge
	loaded int

	// Reused by render.
	text    []byte
	ends    []int
	updates []engine.Update
}

func newWorkload(edges []Edge) *workload {
	return &workload{edges: edges, loaded: len(edges) * 9 / 10}
}

// streamed returns the number of updates after the load.
func (w *workload) streamed() int { return 2 * (len(w.edges) - w.loaded) }

// A step is an update whose vertices are still numbers.
type step struct {
	op engine.Op
	Edge
}

func (w *workload) step(i int) step {
	if i%2 == 0 {
		return step{engine.InsEdge, w.edges[w.loaded+i/2]}
	}
	return step{engine.DelEdge, w.edges[i/2]}
}

// render turns steps into updates, which are valid until the next call. Their
// ids share one string, as those of a decoded batch would.
func (w *workload) render(steps []step) []engine.Update {
	w.text, w.ends, w.updates = w.text[:0], w.ends[:0], w.updates[:0]
	for _, s := range steps {
		for _, id := range [...]uint64{s.Src, s.Dst} {
			w.text = strconv.AppendUint(w.text, id, 10)
			w.ends = append(w.ends, len(w.text))
		}
	}
	text, start := string(w.text), 0
	for i, s := range steps {
		middle, end := w.ends[2*i], w.ends[2*i+1]
		w.updates = append(w.updates, engine.Update{
			Op: s.op, Src: text[start:middle], Dst: text[middle:end], Weight: float64((s.Src + s.Dst) % 128),
		})
		start = end
	}
	return w.updates
}

// vertices returns every vertex's name, once.
func (w *workload) vertices() []string {
	seen, names := map[uint64]struct{}{0: {}}, []string{root}
	for _, e := range w.edges {
		for _, id := range [...]uint64{e.Src, e.Dst} {
			if _, ok := seen[id]; !ok {
				seen[id] = struct{}{}
				names = append(names, strconv.FormatUint(id, 10))
			}
		}
	}
	return names
}
