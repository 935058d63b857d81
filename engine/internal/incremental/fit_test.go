package incremental

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/workers"
)

// BenchmarkFit times frontiers of many shapes in each mode, fits costModels to
// the times, and prints them as they stand in mode.go.
func BenchmarkFit(b *testing.B) {
	pool := workers.New(runtime.GOMAXPROCS(0))
	defer pool.Close()
	a, frontiers := fittingGraph(pool)
	for b.Loop() {
		works, times := make([]workload, len(frontiers)), make([][len(costModels)]float64, len(frontiers))
		for i, alike := range frontiers {
			works[i] = a.measure(alike[0])
			for m, model := range costModels {
				times[i][m] = timePush(a, model.mode, alike)
			}
		}
		for m, name := range []string{"Inline", "VertexParallel", "EdgeParallel"} {
			fitted := fit(m, works, times, pool.Size())
			fmt.Printf("{mode: %s, fixed: %.0f, perEdgeOfLargest: %.1f, perVertex: %.0f, perEdge: %.1f},\n",
				name, fitted[0], fitted[1], fitted[2], fitted[3])
		}
		var regret float64
		for i, work := range works {
			regret += times[i][classify(work, pool.Size())-Inline] / slices.Min(times[i][:]) / float64(len(works))
		}
		b.ReportMetric(regret, "chosen/best")
	}
}

// fittingGraph has a million vertices. It returns, for each shape, several
// frontiers, so that each push finds the cache cold.
func fittingGraph(pool *workers.Pool) (*Analysis, [][][]uint32) {
	const ids, copies = 1 << 20, 7
	g := graph.New(graph.Layout{IndexThreshold: 8, BucketSize: graph.MaxBucketSize, Backlog: graph.MaxBacklog}, pool)
	g.Grow(ids)
	r, unused := rand.New(rand.NewPCG(3, 3)), rand.Perm(ids-1)
	var frontiers [][][]uint32
	for vertices := 1; vertices <= 16384; vertices *= 4 {
		for degree := 4; vertices*degree <= waveEdges/2; degree *= 8 {
			alike := make([][]uint32, copies)
			for i := range copies * vertices {
				v := uint32(unused[i] + 1)
				alike[i%copies] = append(alike[i%copies], v)
				for range degree {
					g.Insert(v, 1+r.Uint32N(ids-1), 1)
				}
			}
			frontiers, unused = append(frontiers, alike), unused[copies*vertices:]
		}
	}
	g.Flush()
	a := New(Config{Algorithm: algorithm.BFS{}, Directions: []graph.Direction{graph.Out}, Graph: g, Workers: pool}, NewNodes(1)[0])
	a.Grow(ids)
	for v := range a.limit {
		a.nodes.at(v).Value = 0 // taking offers costs every mode the same, so none is taken
	}
	return a, frontiers
}

// timePush returns the median time in nanoseconds.
func timePush(a *Analysis, mode Mode, frontiers [][]uint32) float64 {
	a.Mode = mode
	var times []float64
	for _, frontier := range frontiers {
		time.Sleep(time.Millisecond) // the helpers go to sleep, as they do between updates
		work, start := a.measure(frontier), time.Now()
		a.push(frontier, work)
		times = append(times, float64(time.Since(start)))
	}
	slices.Sort(times)
	return times[len(times)/2]
}

// fit minimises the squares of the relative errors, with no coefficient below
// 0, by improving one coefficient at a time.
func fit(m int, works []workload, times [][len(costModels)]float64, workers int) (coefficients [4]float64) {
	for step := range 10_000 {
		k := step % len(coefficients)
		var slope, curvature float64
		for i, work := range works {
			features, relativeError := costModels[m].features(work, workers), -1.0
			for j, feature := range features {
				relativeError += coefficients[j] * feature / times[i][m]
			}
			slope += relativeError * features[k] / times[i][m]
			curvature += features[k] * features[k] / (times[i][m] * times[i][m])
		}
		if curvature > 0 {
			coefficients[k] = max(0, coefficients[k]-slope/curvature)
		}
	}
	return coefficients
}
