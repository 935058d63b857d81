package oracle

import (
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

func TestAViaGivesExactlyTheValue(t *testing.T) {
	g, cost := New(), engine.Analysis{Algorithm: algorithm.SSSP{}, Roots: "roots", StopAt: "stops"}
	g.Apply(engine.Update{Op: engine.Mark, Vertex: "root", Set: "roots"})
	g.Apply(engine.Update{Op: engine.Mark, Vertex: "stop", Set: "stops"})
	for _, e := range []edge{
		{"root", "best", 1},
		{"best", "end", 5},
		{"best", "end", 2},
		{"root", "equal", 2},
		{"equal", "end", 1},
		{"root", "worse", 1},
		{"worse", "end", 3},
		{"root", "behind", 1},
		{"end", "behind", 2},
		{"root", "stop", 1},
		{"stop", "end", 2},
		{"unreached", "end", 3},
		{"end", "end", 0},
	} {
		g.Apply(engine.Update{Op: engine.InsEdge, Src: e.src, Dst: e.dst, Weight: e.weight})
	}
	table := g.Table(cost)
	for _, via := range []string{"best", "equal", "worse", "behind", "stop", "unreached", "end", "root", "nobody", ""} {
		got := g.IsVia(cost, table, &engine.Change{Vertex: "end", New: table["end"], Via: via})
		if want := via == "best" || via == "equal"; got != want {
			t.Errorf("via %q: got %t, want %t", via, got, want)
		}
	}
	if g.IsVia(cost, table, &engine.Change{Vertex: "unreached", Via: "root"}) {
		t.Error("a null has a via")
	}
}
