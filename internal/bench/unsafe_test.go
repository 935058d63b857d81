package bench

import (
	"math/rand/v2"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/shareddata"
)

// BenchmarkUnsafeShare runs the workload on real graphs. Those that are not in
// time order are shuffled, and the root is the vertex with the most edges out.
func BenchmarkUnsafeShare(b *testing.B) {
	const inTimeOrder = "soc-sign-bitcoinotc.csv"
	for _, name := range []string{inTimeOrder, "sx-mathoverflow.txt.gz", "soc-Slashdot0902.txt.gz", "road-ny.gr.gz"} {
		edges, err := ReadEdges(shareddata.Path(b, "graphs/"+name))
		if err != nil {
			b.Fatal(err)
		}
		if name != inTimeOrder {
			rand.New(rand.NewPCG(5, 5)).Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
		}
		w := NewWorkload(withBusiestAsRoot(edges))
		for _, a := range Algorithms() {
			b.Run(name+"/"+a, func(b *testing.B) {
				for b.Loop() {
					report, err := Engine(b.Context(), w, Options{Config: engine.Config{Analyses: Analyses(a)}, Sessions: 12})
					if err != nil {
						b.Fatal(err)
					}
					b.ReportMetric(100*report.UnsafeShare, "%unsafe")
					b.ReportMetric(100*float64(report.Reached)/float64(len(w.names)), "%reached")
				}
			})
		}
	}
}

func withBusiestAsRoot(edges []Edge) []Edge {
	degrees, busiest := map[uint64]int{}, uint64(0)
	for _, e := range edges {
		if degrees[e.Src]++; degrees[e.Src] > degrees[busiest] {
			busiest = e.Src
		}
	}
	for i := range edges {
		edges[i] = Edge{edges[i].Src ^ busiest, edges[i].Dst ^ busiest}
	}
	return edges
}
