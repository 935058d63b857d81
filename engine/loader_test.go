package engine_test

import (
	"errors"
	"math"
	"testing"

	"github.com/hopstream/hopstream/engine"
)

func TestLoadGraphIsOneTransaction(t *testing.T) {
	for seed := range uint64(20) {
		w := newWorkload(seed)
		before, vertices := w.updates(10), w.names()
		whole := engine.Update{Op: engine.Txn}
		for _, v := range vertices {
			whole.Updates = append(whole.Updates, engine.Update{Op: engine.InsVertex, Vertex: v})
		}
		edges := make([]engine.NumberedEdge, 10*len(vertices))
		for i := range edges {
			src, dst := w.IntN(1+w.IntN(len(vertices))), w.IntN(len(vertices))
			edges[i] = engine.NumberedEdge{Src: uint32(src), Dst: uint32(dst), Weight: w.weights[w.IntN(len(w.weights))]}
			whole.Updates = append(whole.Updates, ins(vertices[src], vertices[dst], edges[i].Weight))
		}
		loader := must(engine.NewLoader(engine.Config{Analyses: allAnalyses()}.Forced(modes["hybrid"], int(seed%5))))
		if err := errors.Join(loader.Load(before), loader.LoadGraph(vertices, edges)); err != nil {
			t.Fatal(err)
		}
		g := loader.Finish()
		c := newChecker(t, g, engine.Config{Analyses: allAnalyses()}, vertices, append(before, whole))
		w.edges = whole.Updates[len(vertices):]
		for _, u := range w.updates(60) {
			c.check(u, must(g.Apply(u)))
		}
		c.checkDrained(nil)
		g.Close()
	}
}

func TestLoadGraphRefusesAllOrNothing(t *testing.T) {
	loader := must(engine.NewLoader(engine.Config{}))
	for _, test := range []struct {
		vertices []string
		edge     engine.NumberedEdge
		want     error
	}{
		{[]string{"a"}, engine.NumberedEdge{Dst: 1}, engine.ErrInvalidID},
		{[]string{"a", ""}, engine.NumberedEdge{}, engine.ErrInvalidID},
		{[]string{"a"}, engine.NumberedEdge{Weight: math.NaN()}, engine.ErrInvalidNumber},
	} {
		if err := loader.LoadGraph(test.vertices, []engine.NumberedEdge{test.edge}); !errors.Is(err, test.want) {
			t.Errorf("%+v: got %v", test, err)
		}
	}
	g := loader.Finish()
	defer g.Close()
	if vertices, _ := g.Size(); vertices != 0 || g.Version() != 0 {
		t.Errorf("got %d vertices at version %d", vertices, g.Version())
	}
}
