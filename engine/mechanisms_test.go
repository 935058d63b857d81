package engine_test

import (
	"fmt"
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/bench"
)

func runPapersWorkload(b *testing.B, w *bench.Workload, config engine.Config) (report bench.Report) {
	config.Analyses = bench.Analyses("sssp")
	for b.Loop() {
		report = must(bench.Engine(b.Context(), w, bench.Options{Config: config, Sessions: 12}))
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(report.UpdatesPerSecond/1e6, "M-updates/s")
	b.ReportMetric(report.P999Millis, "p999-ms")
	return report
}

// BenchmarkFitIndexThreshold reports the paper's figure of merit: the throughput
// over the square root of the memory.
func BenchmarkFitIndexThreshold(b *testing.B) {
	w := bench.NewWorkload(bench.Kronecker(20))
	for threshold := 8; threshold <= 1024; threshold *= 2 {
		b.Run(strconv.Itoa(threshold), func(b *testing.B) {
			report := runPapersWorkload(b, w, engine.Config{IndexThreshold: threshold})
			b.ReportMetric(report.BytesPerEdge, "B/edge")
			b.ReportMetric(report.UpdatesPerSecond/1e6/math.Sqrt(report.BytesPerEdge), "merit")
		})
	}
}

// BenchmarkModes takes the root away and gives it back, so that every value
// changes, with each mode forced.
func BenchmarkModes(b *testing.B) {
	var edges []engine.NumberedEdge
	for _, e := range bench.Kronecker(18) {
		edges = append(edges, engine.NumberedEdge{Src: uint32(e.Src), Dst: uint32(e.Dst), Weight: float64((e.Src + e.Dst) % 128)})
	}
	vertices := make([]string, 1<<18)
	for i := range vertices {
		vertices[i] = strconv.Itoa(i)
	}
	for _, a := range allAnalyses()[:2] {
		for _, name := range []string{"hybrid", "inline", "vertex-parallel", "edge-parallel"} {
			b.Run(a.Name+"/"+name, func(b *testing.B) {
				loader := must(engine.NewLoader(engine.Config{Analyses: []engine.Analysis{a}}.Forced(modes[name], 0)))
				if err := loader.LoadGraph(vertices, edges); err != nil {
					b.Fatal(err)
				}
				g := loader.Finish()
				defer g.Close()
				for b.Loop() {
					must(g.Apply(mark("0")))
					b.StopTimer()
					must(g.Apply(engine.Update{Op: engine.Unmark, Vertex: "0", Set: roots}))
					b.StartTimer()
				}
			})
		}
	}
}

// BenchmarkScheduler has one session with a backlog of costly updates, and
// reports how long another session's cheap update waits for its version.
func BenchmarkScheduler(b *testing.B) {
	for _, target := range []time.Duration{20 * time.Millisecond, time.Hour} {
		b.Run(fmt.Sprint("target=", target), func(b *testing.B) {
			g := newGraph(b, engine.Config{Analyses: allAnalyses()[:1], LatencyTarget: target})
			must(g.Apply(txn(append(chain(1000), mark("r"))...)))
			costly, cheap := must(g.Prepare(flapping(10_000, ins("r", "0", 1)))), must(g.Prepare([]engine.Update{ins("x", "y", 1)}))
			busy, other := g.NewSession(), g.NewSession()
			var epoch engine.Epoch
			var longest time.Duration
			var updates int
			for b.Loop() {
				busy.Submit(costly)
				other.Submit(cheap)
				start := time.Now()
				for served := false; !served; {
					g.Step(&epoch)
					for _, r := range epoch.Receipts {
						served, updates = served || r.Session == other, updates+1
					}
				}
				longest = max(longest, time.Since(start))
			}
			b.ReportMetric(longest.Seconds()*1000, "longest-wait-ms")
			b.ReportMetric(float64(updates)/b.Elapsed().Seconds(), "updates/s")
		})
	}
}
