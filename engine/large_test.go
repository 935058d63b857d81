package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/oracle"
)

// A root comes and goes above thousands of vertices, so that frontiers are
// split into many tasks and the workers really overlap.
func TestLargeFrontiersInEveryMode(t *testing.T) {
	r := rand.New(rand.NewPCG(7, 7))
	skewed := func() string { return strconv.Itoa(r.IntN(1 + r.IntN(3000))) }
	var edges []engine.Update
	for i := range 9000 {
		edges = append(edges, ins(skewed(), skewed(), float64(r.IntN(4))))
		if i%3 == 0 {
			edges = append(edges, ins("hub", strconv.Itoa(i/3), float64(1+r.IntN(3))))
		}
	}
	steps := []engine.Update{
		txn(edges...), txn(mark("root"), ins("root", "hub", 2)), mark("5"), del("root", "hub", 2),
		{Op: engine.DelVertex, Vertex: edges[0].Src},
		mark("hub"),
		{Op: engine.DelVertex, Vertex: "hub"},
	}
	truth := oracle.New()
	want := make([]map[[2]string]engine.Value, len(steps))
	for i, u := range steps {
		truth.Apply(u)
		want[i] = map[[2]string]engine.Value{}
		for _, a := range allAnalyses() {
			for vertex, value := range truth.Table(a) {
				want[i][[2]string{a.Name, vertex}] = value
			}
		}
	}
	for name, mode := range modes {
		for _, workers := range []int{1, 2, 8} {
			t.Run(fmt.Sprintf("%s/workers=%d", name, workers), func(t *testing.T) {
				t.Parallel()
				loader := must(engine.NewLoader(engine.Config{Analyses: allAnalyses(), Workers: workers}.Forced(mode, 0)))
				if err := loader.Load(steps[:1]); err != nil {
					t.Fatal(err)
				}
				g := loader.Finish()
				defer g.Close()
				got := maps.Clone(want[0])
				for i := 1; i < len(steps); i++ {
					foldInto(t, got, must(g.Apply(steps[i])).Changes)
					if !maps.Equal(got, want[i]) {
						t.Fatalf("the values after step %d differ from the oracle's", i)
					}
				}
			})
		}
	}
}

func foldInto(t *testing.T, table map[[2]string]engine.Value, changes []engine.Change) {
	for _, c := range changes {
		key := [2]string{c.Analysis, c.Vertex}
		if table[key] != c.Old {
			t.Fatalf("%+v does not start from %v", c, table[key])
		}
		if table[key] = c.New; !c.New.Valid {
			delete(table, key)
		}
	}
}

// The second level has more edges than one wave, or than make a pull worth it.
func TestFrontiersBeyondOneWave(t *testing.T) {
	const side = 560
	var edges []engine.Update
	for i := range side {
		edges = append(edges, ins("root", fmt.Sprint("a", i), 1), ins(fmt.Sprint("a", i), fmt.Sprint("own", i), 1))
		for j := range side {
			edges = append(edges, ins("a"+strconv.Itoa(i), "b"+strconv.Itoa(j), 1))
		}
	}
	for _, name := range []string{"hybrid", "edge-parallel"} {
		loader := must(engine.NewLoader(engine.Config{Analyses: allAnalyses()[:1], Workers: 2}.Forced(modes[name], 0)))
		if err := loader.Load(edges); err != nil {
			t.Fatal(err)
		}
		g := loader.Finish()
		defer g.Close()
		atHops := map[float64]int{}
		for _, c := range must(g.Apply(mark("root"))).Changes {
			atHops[c.New.Number]++
		}
		if want := (map[float64]int{0: 1, 1: side, 2: 2 * side}); !maps.Equal(atHops, want) {
			t.Errorf("%s: vertices by hops are %v, want %v", name, atHops, want)
		}
	}
}
