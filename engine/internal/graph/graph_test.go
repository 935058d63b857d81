package graph

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hopstream/hopstream/engine/internal/workers"
)

type triple struct {
	src, dst uint32
	weight   float64
}

// A model is a graph beside the map that it must agree with.
type model struct {
	*Graph
	want   map[triple]uint32
	missed []Ticket
}

func newModel(t testing.TB, layout Layout, vertices int) *model {
	pool := workers.New(3)
	t.Cleanup(pool.Close)
	m := &model{Graph: New(layout, pool), want: map[triple]uint32{}}
	m.Grow(vertices + 1)
	return m
}

func (m *model) insert(e triple) {
	m.Insert(e.src, e.dst, e.weight)
	m.want[e]++
}

func (m *model) delete(e triple, ticket Ticket) {
	m.Delete(e.src, e.dst, e.weight, ticket)
	switch m.want[e] {
	case 0:
		m.missed = append(m.missed, ticket)
	case 1:
		delete(m.want, e)
	default:
		m.want[e]--
	}
}

func (m *model) checkList(t *testing.T, d Direction, v uint32) {
	t.Helper()
	got, want := map[triple]uint32{}, map[triple]uint32{}
	for e, count := range m.want {
		if d == In {
			e.src, e.dst = e.dst, e.src
		}
		if e.src == v {
			want[e] = count
		}
	}
	m.Settle(d, v)
	for i := range m.Blocks(d, v) {
		for _, e := range m.Block(d, v, i) {
			if e.Neighbor != None && m.Has(d, v, e.Neighbor, e.Weight) {
				got[triple{v, e.Neighbor, e.Weight}] += e.Count
			}
		}
	}
	if !maps.Equal(got, want) || m.Degree(d, v) != len(want) {
		t.Fatalf("list %d of vertex %d has degree %d and %d edges, want %d", d, v, m.Degree(d, v), len(got), len(want))
	}
}

func (m *model) flush(t *testing.T) {
	t.Helper()
	edges := 0
	for _, count := range m.want {
		edges += int(count)
	}
	if got := slices.Sorted(slices.Values(m.Flush())); !slices.Equal(got, m.missed) || m.Edges() != edges {
		t.Fatalf("%d edges and %d misses, want %d and %d", m.Edges(), len(got), edges, len(m.missed))
	}
	m.missed = nil
}

// checkEmpty checks that only spare blocks are left, and that they take a page a class at most.
func (m *model) checkEmpty(t *testing.T) {
	pages := 0
	for _, s := range m.shards {
		for i, c := range s.classes {
			if pages += len(c.pages); c.blocks != len(c.spare) || len(c.pages) > 1 {
				t.Errorf("class %d has %d blocks on %d pages, and %d are spare", i, c.blocks, len(c.pages), len(c.spare))
			}
		}
	}
	if len(m.want) != 0 || m.pages.Pages() != pages {
		t.Errorf("%d edges are left, and %d pages are lost", len(m.want), m.pages.Pages()-pages)
	}
}

func TestListsMatchAMap(t *testing.T) {
	for _, layout := range []Layout{{1, 1, 8}, {4, 7, 100}, {16, 64, MaxBacklog}, {8, MaxBucketSize, MaxBacklog}, {1024, MaxBucketSize, 500}} {
		t.Run(fmt.Sprint(layout), func(t *testing.T) {
			t.Parallel()
			// Vertices a multiple of chains apart share a chain.
			ids := []uint32{1, 2, 3, 9, 17, 70, 1 + chains, 2 + chains, 1 + 2*chains}
			r, m := rand.New(rand.NewPCG(uint64(layout.BucketSize), 0)), newModel(t, layout, 3*chains)
			vertex := func() uint32 { return ids[r.IntN(1+r.IntN(len(ids)))] }
			var inserted []triple
			for _, insertShare := range []int{9, 9, 9, 5, 1, 8, 1, 1, 1, 0, 0} {
				for ticket := range Ticket(5000) {
					if e := (triple{vertex(), vertex(), float64(r.IntN(2000))}); r.IntN(10) < insertShare {
						m.insert(e)
						inserted = append(inserted, e)
					} else if n := len(inserted); n > 0 && r.IntN(10) > 0 {
						i := r.IntN(n)
						m.delete(inserted[i], ticket)
						inserted[i], inserted = inserted[n-1], inserted[:n-1]
					} else {
						m.delete(e, ticket)
					}
					if r.IntN(1000) == 0 {
						m.checkList(t, Direction(r.IntN(2)), vertex())
					}
				}
				m.flush(t)
			}
			m.checkEmpty(t)
		})
	}
}

func TestIsolate(t *testing.T) {
	m := newModel(t, Layout{4, 8, 16}, 200)
	for v := uint32(1); v <= 200; v++ {
		for _, e := range []triple{{1, v, 1}, {1, v, 1}, {v, 1, 2}, {v, 2, 3}} {
			m.insert(e)
		}
	}
	m.Isolate(1)
	maps.DeleteFunc(m.want, func(e triple, _ uint32) bool { return e.src == 1 || e.dst == 1 })
	m.insert(triple{1, 1, 1}) // behind the queued deletion of the same loop
	for v := uint32(1); v <= 200; v++ {
		m.checkList(t, Out, v)
		m.checkList(t, In, v)
	}
	m.flush(t)
}

// BenchmarkChurn inserts and deletes random edges among a million, beside a Go
// map that keeps the same counts and cannot even list a vertex's edges.
func BenchmarkChurn(b *testing.B) {
	const vertices, live = 1 << 16, 1 << 20
	edge := func(i int) triple {
		h := uint64(i) * 0x9e3779b97f4a7c15
		return triple{1 + uint32(h>>48), 1 + uint32(h>>32)%vertices, float64(i % 128)}
	}
	churn := func(b *testing.B, insert, remove func(triple), flush func()) {
		for i := range live {
			insert(edge(i))
		}
		flush()
		for i := 0; b.Loop(); i++ {
			insert(edge(i + live))
			if remove(edge(i)); i%4096 == 0 {
				flush()
			}
		}
	}
	b.Run("lists", func(b *testing.B) {
		g := New(Layout{8, MaxBucketSize, MaxBacklog}, workers.New(1))
		g.Grow(vertices + 1)
		churn(b, func(e triple) { g.Insert(e.src, e.dst, e.weight) },
			func(e triple) { g.Delete(e.src, e.dst, e.weight, 0) }, func() { g.Flush() })
	})
	b.Run("maps", func(b *testing.B) {
		out, in := map[triple]uint32{}, map[triple]uint32{}
		churn(b, func(e triple) { out[e]++; in[e]++ }, func(e triple) { delete(out, e); delete(in, e) }, func() {})
	})
}
