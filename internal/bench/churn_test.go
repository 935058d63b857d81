package bench

import (
	"fmt"
	"strconv"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/memory"
)

// BenchmarkEndlessChurn replaces a graph of a million edges twenty times over,
// vertices and their names included, and reports the peak memory on the way.
func BenchmarkEndlessChurn(b *testing.B) {
	memory.Tune()
	for b.Loop() {
		edges := Kronecker(16)
		g, err := engine.New(engine.Config{Analyses: Analyses("sssp", "wcc")})
		if err != nil {
			b.Fatal(err)
		}
		session := g.NewSession()
		settleMemory()
		for round := 1; round <= 20; round++ {
			churn(b, g, session, edges, round)
			if round%5 == 0 {
				b.ReportMetric(float64(peakResidentBytes()>>20), fmt.Sprintf("MiB-after-%02d", round))
			}
		}
		g.Close()
	}
}

// churn inserts the edges under this round's names, and deletes the last round's vertices.
func churn(b *testing.B, g *engine.Graph, session *engine.Session, edges []Edge, round int) {
	name := func(round int, id uint64) string { return strconv.Itoa(round) + "-" + strconv.FormatUint(id, 10) }
	updates := []engine.Update{{Op: engine.Mark, Vertex: name(round, 0), Set: rootSet}}
	var epoch engine.Epoch
	for i, e := range edges {
		updates = append(updates, engine.Update{Op: engine.InsEdge, Src: name(round, e.Src), Dst: name(round, e.Dst), Weight: float64(i % 128)})
		if i%16 == 0 {
			updates = append(updates, engine.Update{Op: engine.DelVertex, Vertex: name(round-1, uint64((len(edges)-1-i)/16))})
		}
		if (i+1)%4096 == 0 {
			batch, err := g.Prepare(updates)
			if err != nil {
				b.Fatal(err)
			}
			for session.Submit(batch); g.Step(&epoch); {
				updates = updates[:0]
			}
		}
	}
}
