package engine_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/internal/oracle"
)

const (
	roots = "roots"
	stops = "stops"
)

// opaque hides an algorithm's type, so that it takes a user's algorithm's path.
type opaque struct{ algorithm.Algorithm }

// allAnalyses are named "algorithm" or "algorithm/variant".
func allAnalyses() []engine.Analysis {
	return []engine.Analysis{
		{Name: "bfs", Algorithm: algorithm.BFS{}, Roots: roots},
		{Name: "sssp", Algorithm: algorithm.SSSP{}, Roots: roots},
		{Name: "sswp", Algorithm: algorithm.SSWP{}, Roots: roots},
		{Name: "wcc", Algorithm: algorithm.WCC{}},
		{Name: "sswp/general", Algorithm: opaque{algorithm.SSWP{}}, Roots: roots},
	}
}

// fourAnalyses are those of the paper.
func fourAnalyses() []engine.Analysis { return allAnalyses()[:4] }

// A workload draws updates among so few vertices and weights that equal edges,
// equal values and cycles are the rule.
type workload struct {
	*rand.Rand
	vertices int
	weights  []float64
	edges    []engine.Update // inserted, and not yet drawn for deletion
	density  int
	now      int64 // which edges are a little before
}

func newWorkload(seed uint64) *workload {
	r := rand.New(rand.NewPCG(seed, 1))
	weights := [][]float64{
		{1},
		{0, 0, math.Copysign(0, -1), 1},
		{0, 1, 2, 3},
		{0.1, 0.2, 0.3, 0.5, 1, 2, 7, 1e17, math.MaxFloat64},
	}
	vertices := []int{3, 8, 16, 30}[r.IntN(4)]
	return &workload{Rand: r, vertices: vertices, weights: weights[r.IntN(len(weights))], density: vertices * (1 + r.IntN(4))}
}

func (w *workload) names() []string {
	names := make([]string, w.vertices)
	for i := range names {
		names[i] = fmt.Sprint("v", i)
	}
	return names
}

func (w *workload) vertex() string {
	if w.IntN(5) == 0 {
		return "v0" // a hub
	}
	return fmt.Sprint("v", w.IntN(w.vertices))
}

func (w *workload) edge(op engine.Op) engine.Update {
	w.now += w.Int64N(3)
	return engine.Update{Op: op, Src: w.vertex(), Dst: w.vertex(), Weight: w.weights[w.IntN(len(w.weights))], Time: w.now - w.Int64N(30)}
}

// analyses draws some, with every option. Their names recur from call to call.
func (w *workload) analyses() []engine.Analysis {
	names := algorithm.Names()
	analyses := make([]engine.Analysis, 1+w.IntN(3))
	for i := range analyses {
		builtin, _ := algorithm.ByName(names[w.IntN(len(names))])
		a := engine.Analysis{
			Name: fmt.Sprint("a", i), Algorithm: builtin, Roots: roots, Direction: engine.Direction(w.IntN(3)),
			StopAt: []string{"", stops, stops, roots}[w.IntN(4)], Limit: w.level(), Alert: w.level(),
		}
		if oracle.IsComponents(a) {
			a.Roots, a.Limit = "", nil
		} else if w.IntN(5) == 0 {
			a.Algorithm = opaque{builtin}
		}
		analyses[i] = a
	}
	return analyses
}

func (w *workload) level() *float64 {
	return []*float64{nil, nil, nil, new(0.0), new(1.0), new(2.0), new(2.5), new(4.0)}[w.IntN(8)]
}

func optionsOf(a engine.Analysis) string {
	return fmt.Sprintf("%s: %#v %s", a.Name, a.Algorithm, must(json.Marshal(a)))
}

func (w *workload) updates(n int) []engine.Update {
	updates := make([]engine.Update, n)
	for i := range updates {
		if updates[i] = w.single(); w.IntN(10) == 0 {
			txn := engine.Update{Op: engine.Txn}
			for range w.IntN(5) {
				txn.Updates = append(txn.Updates, w.single())
			}
			updates[i] = txn
		}
	}
	return updates
}

func (w *workload) single() engine.Update {
	set := []string{roots, roots, roots, stops}[w.IntN(4)]
	switch n := w.IntN(100); {
	case n < 5:
		return engine.Update{Op: engine.Mark, Vertex: w.vertex(), Set: set, Score: float64(w.IntN(4) - 1)}
	case n < 12:
		return engine.Update{Op: engine.Unmark, Vertex: w.vertex(), Set: set}
	case n < 14:
		return engine.Update{Op: engine.InsVertex, Vertex: w.vertex()}
	case n < 17:
		return engine.Update{Op: engine.DelVertex, Vertex: w.vertex()}
	case n < 22:
		return w.edge(engine.DelEdge)
	case w.IntN(2*w.density) < len(w.edges):
		i := w.IntN(len(w.edges))
		u := w.edges[i]
		w.edges = append(w.edges[:i], w.edges[i+1:]...)
		u.Op, u.Dated = engine.DelEdge, u.Time%2 == 0
		return u
	}
	w.edges = append(w.edges, w.edge(engine.InsEdge))
	return w.edges[len(w.edges)-1]
}

func ins(src, dst string, weight float64) engine.Update {
	return engine.Update{Op: engine.InsEdge, Src: src, Dst: dst, Weight: weight}
}

func del(src, dst string, weight float64) engine.Update {
	return engine.Update{Op: engine.DelEdge, Src: src, Dst: dst, Weight: weight}
}

func mark(vertex string) engine.Update {
	return engine.Update{Op: engine.Mark, Vertex: vertex, Set: roots, Score: 1}
}

func txn(updates ...engine.Update) engine.Update {
	return engine.Update{Op: engine.Txn, Updates: updates}
}
