package engine_test

import (
	"errors"
	"strconv"
	"sync"
	"testing"

	"github.com/hopstream/hopstream/engine"
)

func TestEachReaderReleasesForItself(t *testing.T) {
	g := newGraph(t, engine.Config{})
	slow, fast := g.NewReader(), g.NewReader()
	must(g.Apply(txn(mark("r"), ins("r", "gone", 1))))
	must(g.Apply(engine.Update{Op: engine.DelVertex, Vertex: "gone"}))
	churn(g, 0, 3000, fast)

	if got := must(slow.Value(1, "bfs", "gone")); got != (engine.Value{Valid: true, Number: 1}) {
		t.Errorf("the slow reader sees %v at version 1, want 1 hop", got)
	}
	if _, err := fast.Value(1, "bfs", "gone"); !errors.Is(err, engine.ErrReleased) {
		t.Errorf("reading a released version: got %v", err)
	}
	if _, err := fast.Changes(g.Version() + 1); !errors.Is(err, engine.ErrFutureVersion) {
		t.Errorf("reading a future version: got %v", err)
	}
	if _, err := fast.Parent(g.Version(), "pagerank", "r"); !errors.Is(err, engine.ErrUnknownAnalysis) {
		t.Errorf("reading an unknown analysis: got %v", err)
	}

	pinnedIDs, pinnedHistory := g.Footprint()
	slow.Close()
	if _, err := slow.Value(g.Version(), "bfs", "r"); !errors.Is(err, engine.ErrReleased) {
		t.Errorf("reading after Close: got %v", err)
	}
	churn(g, 3000, 9000, fast)
	if ids, history := g.Footprint(); ids > pinnedIDs+1 || history > pinnedHistory/4 {
		t.Errorf("after the release there are %d ids and %d entries; before it %d and %d", ids, history, pinnedIDs, pinnedHistory)
	}
}

// churn creates and deletes vertices with names never used before.
func churn(g *engine.Graph, from, to int, r *engine.Reader) {
	for i := from; i < to; i++ {
		must(g.Apply(ins("r", strconv.Itoa(i), 1)))
		r.Release(must(g.Apply(engine.Update{Op: engine.DelVertex, Vertex: strconv.Itoa(i)})).Version)
	}
}

func TestALoadedVersionHasNoChanges(t *testing.T) {
	loader := must(engine.NewLoader(engine.Config{Analyses: allAnalyses()}))
	if err := loader.Load([]engine.Update{mark("r")}); err != nil {
		t.Fatal(err)
	}
	g := loader.Finish()
	defer g.Close()
	if changes, err := g.NewReader().Changes(1); !errors.Is(err, engine.ErrReleased) {
		t.Errorf("got %v, %v; want ErrReleased, not an empty list", changes, err)
	}
}

// Version n sets the only edge's weight to n, so a reader knows what to expect.
func TestReadsWhileUpdatesFlow(t *testing.T) {
	const last = 3000
	g := newGraph(t, engine.Config{Workers: 2})
	must(g.Apply(txn(mark("r"), ins("r", "v", 1))))
	var wg sync.WaitGroup
	for range 3 {
		r := g.NewReader()
		wg.Go(func() {
			defer r.Close()
			for version := engine.Version(1); version < last; {
				value, parent := must(r.Value(version, "sssp", "v")), must(r.Parent(version, "sssp", "v"))
				if value.Number != float64(version) || parent != (engine.Parent{Vertex: "r", Weight: value.Number}) {
					t.Errorf("version %d has %v through %v", version, value, parent)
					return
				}
				r.Release(version)
				version = min(version+1, g.Version())
			}
		})
	}
	session := g.NewSession()
	wg.Go(func() {
		for n := 2.0; n <= last; n++ {
			session.Submit(must(g.Prepare([]engine.Update{txn(del("r", "v", n-1), ins("r", "v", n))})))
		}
	})
	for epoch := new(engine.Epoch); g.Version() < last; {
		g.Step(epoch)
	}
	wg.Wait()
}
