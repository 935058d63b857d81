package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/bench"
	"github.com/hopstream/hopstream/internal/shareddata"
)

// A cliff is a shape of size n that makes a careless engine's cost per update
// grow with n. The root is "r".
type cliff struct {
	name  string
	build func(n int) (loaded, timed []engine.Update)
}

func series(n int, update func(i int) engine.Update) []engine.Update {
	updates := make([]engine.Update, n)
	for i := range updates {
		updates[i] = update(i)
	}
	return updates
}

// thenDeleted follows insertions with their deletions, oldest first.
func thenDeleted(insertions []engine.Update) []engine.Update {
	return append(insertions, series(len(insertions), func(i int) engine.Update {
		return del(insertions[i].Src, insertions[i].Dst, insertions[i].Weight)
	})...)
}

func chain(n int) []engine.Update {
	return append([]engine.Update{ins("r", "0", 1)}, series(n, func(i int) engine.Update { return ins(id(i), id(i+1), 1) })...)
}

func flapping(times int, edges ...engine.Update) (updates []engine.Update) {
	for _, e := range edges {
		updates = append(updates, del(e.Src, e.Dst, e.Weight), e)
	}
	return slices.Repeat(updates, times/len(updates))
}

var id = strconv.Itoa

var cliffs = []cliff{
	{"hub-out", func(n int) (loaded, timed []engine.Update) {
		return nil, thenDeleted(series(n, func(i int) engine.Update { return ins("r", id(i), 1) }))
	}},
	{"hub-in", func(n int) (loaded, timed []engine.Update) {
		// Each deletion takes away the shortest way in.
		return series(n, func(i int) engine.Update { return ins("r", id(i), 1) }),
			thenDeleted(series(n, func(i int) engine.Update { return ins(id(i), "hub", float64(i+1)) }))
	}},
	{"rising-amounts", func(n int) (loaded, timed []engine.Update) {
		return nil, thenDeleted(series(n, func(i int) engine.Update { return ins("r", "b", float64(i+1)) }))
	}},
	{"falling-amounts", func(n int) (loaded, timed []engine.Update) {
		return nil, thenDeleted(series(n, func(i int) engine.Update { return ins("r", "b", float64(n-i)) }))
	}},
	{"chain-cut", func(n int) (loaded, timed []engine.Update) {
		return chain(n), flapping(4, ins(id(n/2), id(n/2+1), 1))
	}},
	{"flap-at-chain-end", func(n int) (loaded, timed []engine.Update) {
		ways := []engine.Update{ins("left", "end", 1), ins("right", "end", 1)}
		return slices.Concat(chain(n), []engine.Update{ins(id(n), "left", 1), ins(id(n), "right", 1)}, ways), flapping(n, ways...)
	}},
	{"flap-above-hub", func(n int) (loaded, timed []engine.Update) {
		ways := []engine.Update{ins("left", "hub", 1), ins("right", "hub", 1)}
		leaves := series(n, func(i int) engine.Update { return ins(id(i), "hub", 1) })
		return slices.Concat([]engine.Update{ins("r", "left", 1), ins("r", "right", 1)}, ways, leaves), flapping(n, ways...)
	}},
	{"flap-above-component", func(n int) (loaded, timed []engine.Update) {
		r := rand.New(rand.NewPCG(1, 2))
		component := series(n, func(i int) engine.Update { return ins(id(r.IntN(i/4+1)), id(i/4+1), 1) })
		ways := []engine.Update{ins("r", "left", 1), ins("r", "right", 1), ins("left", "0", 1), ins("right", id(n/4), 1)}
		return append(component, ways...), flapping(n, ways[:2]...)
	}},
	{"descending-ids", func(n int) (loaded, timed []engine.Update) {
		return []engine.Update{ins("r", id(n), 1)}, series(n, func(i int) engine.Update { return ins(id(n-i), id(n-i-1), 1) })
	}},
	{"colliding-ids", func(n int) (loaded, timed []engine.Update) {
		// Ids and weights that differ only where a weak hash does not look.
		return nil, series(n, func(i int) engine.Update { return ins("r", id(i<<32), float64(i<<32)) })
	}},
}

// BenchmarkCliffs runs each shape at two sizes, a factor of ten apart. Where
// there is no cliff, the cost of an update and its changes is about the same.
func BenchmarkCliffs(b *testing.B) {
	for _, c := range cliffs {
		for _, a := range fourAnalyses() {
			for _, n := range []int{100_000, 1_000_000} {
				b.Run(fmt.Sprintf("%s/%s/n=%d", c.name, a.Name, n), func(b *testing.B) {
					loaded, timed := c.build(n)
					for b.Loop() {
						runCliff(b, a, loaded, timed)
					}
				})
			}
		}
	}
}

// BenchmarkRoads closes and reopens random roads of New York, a graph of high
// diameter, on a tenth of the map and on all of it.
func BenchmarkRoads(b *testing.B) {
	roads := must(bench.ReadEdges(shareddata.Path(b, "graphs/road-ny.gr.gz")))
	for _, a := range fourAnalyses() {
		for _, n := range []int{len(roads) / 10, len(roads)} {
			b.Run(fmt.Sprintf("%s/n=%d", a.Name, n), func(b *testing.B) {
				loaded := series(n, func(i int) engine.Update {
					return ins(fmt.Sprint(roads[i].Src), fmt.Sprint(roads[i].Dst), float64(1+(roads[i].Src+roads[i].Dst)%128))
				})
				r := rand.New(rand.NewPCG(4, 4))
				closed := series(10_000, func(int) engine.Update { return loaded[r.IntN(n)] })
				for b.Loop() {
					runCliff(b, a, append(loaded, ins("r", "1", 128)), flapping(2*len(closed), closed...))
				}
			})
		}
	}
}

// patience is how long a shape may run. One that is cut short reports what it had done.
const patience = 10 * time.Second

func runCliff(b *testing.B, a engine.Analysis, loaded, timed []engine.Update) {
	loader := must(engine.NewLoader(engine.Config{Analyses: []engine.Analysis{a}}))
	if err := loader.Load(append([]engine.Update{mark("r")}, loaded...)); err != nil {
		b.Fatal(err)
	}
	g := loader.Finish()
	defer g.Close()
	session, work := g.NewSession(), 0
	var epoch engine.Epoch
	var total, longest time.Duration
	for chunk := range slices.Chunk(timed, 4096) {
		session.Submit(must(g.Prepare(chunk)))
		for start := time.Now(); total < patience && g.Step(&epoch); start = time.Now() {
			took := time.Since(start)
			total, longest = total+took, max(longest, took)
			for _, r := range epoch.Receipts {
				work += 1 + len(r.Changes)
			}
		}
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(total)/float64(work), "ns/update-or-change")
	b.ReportMetric(float64(work)/float64(len(timed)), "work/update")
	b.ReportMetric(longest.Seconds()*1000, "longest-epoch-ms")
}
