package vertices

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

func accounts(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = "acct-" + strconv.Itoa(i)
	}
	return names
}

// So many names that segments split, and some share all 32 bits of their hash.
func TestNamesMatchAMap(t *testing.T) {
	table, want, names := New(), map[string]uint32{}, accounts(400_000)
	r := rand.New(rand.NewPCG(1, 1))
	for round := range uint64(3) {
		for _, name := range names {
			switch id := want[name]; {
			case id == 0 && r.IntN(4) > 0:
				want[name] = table.Create(name, 0)
			case id != 0 && r.IntN(2) == 0:
				table.Delete(id, round)
				delete(want, name)
			}
		}
		table.Recycle(round + 1)
		for some := range slices.Chunk(names, LookupsAtOnce) {
			ids := table.LookupAll(some)
			for i, name := range some {
				if ids[i] != want[name] || table.Lookup(name) != want[name] {
					t.Fatalf("round %d: %s has the ids %d and %d, want %d", round, name, ids[i], table.Lookup(name), want[name])
				}
			}
		}
	}
	if table.Count() != len(want) || table.Limit() > len(names) {
		t.Errorf("%d vertices under %d ids, want %d with ids reused", table.Count(), table.Limit(), len(want))
	}
}

func TestMarksMatchAMap(t *testing.T) {
	table, want, sets := New(), map[string]float64{}, accounts(6)
	r, id := rand.New(rand.NewPCG(2, 2)), table.Create("v", 0)
	for range 2000 {
		set, score := sets[r.IntN(len(sets))], float64(r.IntN(3))
		old, marked := want[set]
		switch r.IntN(20) / 9 {
		case 0:
			if want[set] = score; table.Mark(id, set, score) != (!marked || old != score) {
				t.Fatalf("Mark misreports a change from %v, %v to %v", old, marked, score)
			}
		case 1:
			if delete(want, set); table.Unmark(id, set) != marked {
				t.Fatalf("Unmark misreports a member: %v", marked)
			}
		default:
			clear(want)
			table.Delete(id, 0)
			table.Create("v", id)
		}
		for _, set := range sets {
			wantScore, wantMarked := want[set]
			if score, marked := table.Score(id, set); score != wantScore || marked != wantMarked {
				t.Fatalf("got %v, %v; want %v, %v", score, marked, wantScore, wantMarked)
			}
		}
	}
}

func BenchmarkLookup(b *testing.B) {
	table, ids, asked := New(), map[string]uint32{}, accounts(1<<20)
	for _, name := range accounts(len(asked)) {
		ids[name] = table.Create(name, 0)
	}
	for i, n := range rand.Perm(len(asked)) {
		asked[i] = "acct-" + strconv.Itoa(n)
	}
	run := func(name string, lookUp func(names []string) uint32) {
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i = (i + LookupsAtOnce) % len(asked) {
				lookUp(asked[i : i+LookupsAtOnce])
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*LookupsAtOnce), "ns/name")
		})
	}
	run("table", func(names []string) uint32 { return table.LookupAll(names)[0] })
	run("map", func(names []string) (sum uint32) {
		for _, name := range names {
			sum += ids[name]
		}
		return sum
	})
}
