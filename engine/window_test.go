package engine_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
)

func at(time int, u engine.Update) engine.Update {
	u.Time = int64(time)
	return u
}

// drain returns how many records were late, and the most edges that the graph held.
func drain(g *engine.Graph) (late, most int) {
	for epoch := new(engine.Epoch); g.Step(epoch); {
		for _, r := range epoch.Receipts {
			if r.Late {
				late++
			}
		}
		_, edges := g.Size()
		most = max(most, edges)
	}
	return late, most
}

func TestASlowSessionHoldsTimeAndAnIdleOneDoesNot(t *testing.T) {
	g := newGraph(t, engine.Config{Window: 10 * time.Millisecond})
	fast, slow := g.NewEdgeSession(), g.NewEdgeSession()
	g.NewEdgeSession() // idle throughout

	slow.SetBehind(true)
	fast.Submit(must(g.Prepare([]engine.Update{at(1, ins("a", "b", 1)), at(100, ins("c", "d", 1))})))
	drain(g)
	slow.Submit(must(g.Prepare([]engine.Update{at(2, ins("b", "e", 1))})))
	if late, most := drain(g); late != 0 || most != 3 {
		t.Errorf("while one session is behind, %d edges were late and %d stayed; want 0 and 3", late, most)
	}
	slow.SetBehind(false)
	drain(g)
	if vertices, edges := g.Size(); vertices != 2 || edges != 1 {
		t.Errorf("%d vertices and %d edges are left, want those of time 100", vertices, edges)
	}
}

// A former owner follows the log of a new one, whose partitions may be behind.
func TestTimeThatNoVersionSawIsForgottenOnClose(t *testing.T) {
	g := newGraph(t, engine.Config{Window: 10 * time.Millisecond})
	fast, slow := g.NewEdgeSession(), g.NewEdgeSession()
	slow.SetBehind(true)
	fast.Submit(must(g.Prepare([]engine.Update{at(100, ins("a", "b", 1))})))
	drain(g)
	slow.SetBehind(false)
	drain(g)
	fast.Close()
	slow.Close()
	g.NewSession().Submit(must(g.Prepare([]engine.Update{at(2, ins("c", "d", 1))})))
	if late, most := drain(g); late != 0 || most != 2 {
		t.Errorf("%d edges were late and %d stayed; want 0 and 2", late, most)
	}
}

func TestABacklogOfUnevenSessionsHoldsOneWindow(t *testing.T) {
	const span, window = 40_000, 1000
	g := newGraph(t, engine.Config{Window: window * time.Millisecond, Analyses: []engine.Analysis{}})
	for _, gap := range []int{1, 4} {
		g.NewEdgeSession().Submit(must(g.Prepare(series(span/gap, func(i int) engine.Update { return at(1+i*gap, ins(id(gap), id(i), 1)) }))))
	}
	if late, most := drain(g); late > 0 || most > 2*window {
		t.Errorf("%d edges were late, and the graph grew to %d", late, most)
	}
}

func TestADeletionTakesTheOldestOfEqualEdges(t *testing.T) {
	edge := ins("a", "b", 1)
	for name, updates := range map[string][]engine.Update{
		"of those there":           {at(5, edge), at(8, edge), at(3, edge), del("a", "b", 1), del("a", "b", 1)},
		"not one that comes later": {at(9, edge), del("a", "b", 1), at(8, edge)},
	} {
		g := newGraph(t, engine.Config{Window: 10 * time.Millisecond})
		must(g.Apply(txn(updates...)))
		for _, step := range []struct{ watermark, want int }{{17, 1}, {18, 0}} {
			must(g.Apply(engine.Update{Op: engine.Expire, Watermark: int64(step.watermark)}))
			if _, edges := g.Size(); edges != step.want {
				t.Errorf("%s: at time %d there are %d edges, want %d", name, step.watermark, edges, step.want)
			}
		}
	}
}

func TestAnEndlessStreamLeavesNothingBehind(t *testing.T) {
	const window, perRound = 500, 5000
	g := newGraph(t, engine.Config{Window: window * time.Millisecond})
	session, r := g.NewEdgeSession(), rand.New(rand.NewPCG(1, 1))
	for round := range 20 {
		for updates := range slices.Chunk(series(perRound, func(i int) engine.Update {
			now := round*perRound + i
			return at(now, ins(id(now), id(now-r.IntN(50)), 1)) // ever new accounts
		}), 100) {
			session.Submit(must(g.Prepare(updates)))
			drain(g)
		}
	}
	if ids, history := g.Footprint(); ids > 2*window || history > 10_000 {
		t.Errorf("the graph holds %d ids and %d entries of history", ids, history)
	}
}
