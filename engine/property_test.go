package engine_test

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/internal/incremental"
)

var seeds = flag.Int("seeds", 3, "workloads for each mode and number of workers")

var modes = map[string]incremental.Mode{
	"hybrid": incremental.Hybrid, "inline": incremental.Inline, "pull": incremental.Pull,
	"vertex-parallel": incremental.VertexParallel, "edge-parallel": incremental.EdgeParallel,
}

func TestEveryVersionMatchesTheOracle(t *testing.T) {
	for name, mode := range modes {
		for _, workers := range []int{1, 2, 8} {
			for i := range *seeds {
				seed := uint64(i*1000 + int(mode)*10 + workers)
				t.Run(fmt.Sprintf("%s/workers=%d/seed=%d", name, workers, seed), func(t *testing.T) {
					t.Parallel()
					w := newWorkload(seed)
					config := engine.Config{Analyses: allAnalyses(), Workers: workers, IndexThreshold: 8 << w.IntN(2)}
					// A clock that stands still keeps the interleaving a function of the seed.
					config = config.WithClock(func() time.Time { return time.Time{} })
					if i%3 < 2 {
						config = config.Tiny()
					}
					runWorkload(t, w, config.Forced(mode, []int{1, 3, 0}[w.IntN(3)]))
				})
			}
		}
	}
}

// runWorkload loads some updates in bulk, and feeds the rest through sessions
// that draw on the same edges, in rounds short and long.
func runWorkload(t *testing.T, w *workload, config engine.Config) {
	loader, loaded := must(engine.NewLoader(config)), w.updates(w.IntN(2)*w.IntN(100))
	if err := loader.Load(loaded); err != nil {
		t.Fatal(err)
	}
	g := loader.Finish()
	defer g.Close()
	c := newChecker(t, g, config, w.names(), loaded)

	sessions := make([]*engine.Session, 1+w.IntN(4))
	for i := range sessions {
		sessions[i] = g.NewSession()
	}
	queued := make([][]engine.Update, len(sessions))
	var epoch engine.Epoch
	for _, batches := range []int{1, 3, 1, 2, 80, 1, 5, 2, 1, 10, 1, 1, 3} {
		for range batches {
			s, updates := sessions[w.IntN(len(sessions))], w.updates(w.IntN(16))
			s.Submit(must(g.Prepare(updates)))
			queued[s.ID()] = append(queued[s.ID()], updates...)
		}
		// This may recycle ids that the waiting batches have looked up.
		c.reader.Release(c.version)
		direct := w.updates(1)[0]
		c.check(direct, must(g.Apply(direct)))

		for g.Step(&epoch) {
			for _, r := range epoch.Receipts {
				id := r.Session.ID()
				c.check(queued[id][0], r)
				queued[id] = queued[id][1:]
			}
		}
		c.checkDrained(queued)
	}
}

func (c *checker) checkDrained(queued [][]engine.Update) {
	for id, rest := range queued {
		if len(rest) > 0 {
			c.t.Fatalf("session %d has %d updates with no receipt", id, len(rest))
		}
	}
	c.checkSize()
}

// Sessions insert and delete one edge many times within an epoch. Whether a
// deletion finds it depends on the exact order, which must be that of the versions.
func TestSessionsCollideOnOneEdge(t *testing.T) {
	for _, workers := range []int{1, 2, 8} {
		w, g := newWorkload(uint64(workers)), newGraph(t, engine.Config{Workers: workers})
		c := newChecker(t, g, engine.Config{Analyses: allAnalyses()}, []string{"a", "b"}, nil)
		for _, u := range []engine.Update{mark("a"), mark("b"), ins("b", "a", 1)} {
			c.check(u, must(g.Apply(u))) // so that the contested edge is safe, and deferred
		}
		queued := make([][]engine.Update, 4)
		for id := range queued {
			s := g.NewSession()
			for range 400 {
				u := []engine.Update{ins("a", "b", 2), del("a", "b", 2), del("a", "b", 2)}[w.IntN(3)]
				s.Submit(must(g.Prepare([]engine.Update{u})))
				queued[id] = append(queued[id], u)
			}
		}
		for epoch := new(engine.Epoch); g.Step(epoch); {
			for _, r := range epoch.Receipts {
				id := r.Session.ID()
				c.check(queued[id][0], r)
				queued[id] = queued[id][1:]
			}
		}
		c.checkDrained(queued)
	}
}
