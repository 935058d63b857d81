package engine_test

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

// transcript runs updates as one batch, and writes a line for each receipt.
func transcript(t *testing.T, analysis string, updates ...engine.Update) []string {
	i := slices.IndexFunc(allAnalyses(), func(a engine.Analysis) bool { return a.Name == analysis })
	g := newGraph(t, engine.Config{Analyses: allAnalyses()[i : i+1]})
	g.NewSession().Submit(must(g.Prepare(updates)))
	var lines []string
	for epoch := new(engine.Epoch); g.Step(epoch); {
		for _, r := range epoch.Receipts {
			lines = append(lines, describe(r))
		}
	}
	return lines
}

func describe(r engine.Receipt) string {
	switch {
	case r.Noop:
		return "no-op"
	case !r.Unsafe:
		return "safe"
	case len(r.Changes) == 0:
		return "unsafe"
	}
	show := func(v engine.Value) any {
		if v.Valid && v.Label == "" {
			return v.Number
		}
		return v.Label
	}
	var changes []string
	for _, c := range r.Changes {
		changes = append(changes, strings.TrimSuffix(fmt.Sprintf("%s %v>%v via %s", c.Vertex, show(c.Old), show(c.New), c.Via), " via "))
	}
	slices.Sort(changes)
	return strings.Join(changes, ", ")
}

// Trimming would take the value of the whole ring, only to give it back.
func TestADetourThroughTheSubtreeTouchesOnlyItself(t *testing.T) {
	g := newGraph(t, engine.Config{Analyses: []engine.Analysis{{Name: "reach", Algorithm: algorithm.Reach{}, Roots: roots}}})
	reader := g.NewReader()
	must(g.Apply(txn(append(chain(1000), mark("r"))...)))
	must(g.Apply(txn(ins("1", "0", 1), ins("r", "1", 1))))
	_, before := g.Footprint()
	receipt := must(g.Apply(del("r", "0", 1)))
	path := must(reader.Path(receipt.Version, "reach", "0"))
	if _, after := g.Footprint(); after-before != 2 || len(receipt.Changes) > 0 || len(path.Steps) != 3 {
		t.Errorf("%d vertices were touched, with the changes %v and the path %v", after-before, receipt.Changes, path)
	}
}

func TestALongPathKeepsItsEnd(t *testing.T) {
	const last = engine.MaxPathSteps - 1 // which is one step too far, with "r"
	g := newGraph(t, engine.Config{Analyses: []engine.Analysis{{Name: "bfs", Algorithm: algorithm.BFS{}, Roots: roots, Alert: new(1e9)}}})
	must(g.Apply(txn(chain(last)...)))
	alerts := must(g.Apply(mark("r"))).Alerts
	for _, alert := range alerts {
		steps := alert.Path.Steps
		if alert.Path.Truncated != (alert.Vertex == id(last)) || alert.Path.Truncated == (steps[0].Vertex == "r") || steps[len(steps)-1].Vertex != alert.Vertex {
			t.Fatalf("the path of %s runs from %s to %s, truncated: %v", alert.Vertex, steps[0].Vertex, steps[len(steps)-1].Vertex, alert.Path.Truncated)
		}
	}
	if len(alerts) != last+2 {
		t.Errorf("got %d alerts", len(alerts))
	}
}

func TestScenarios(t *testing.T) {
	type step struct {
		update engine.Update
		want   string
	}
	drop := func(vertex string) engine.Update { return engine.Update{Op: engine.DelVertex, Vertex: vertex} }
	for _, test := range []struct {
		name, analysis string
		steps          []step
	}{
		{"an edge inserted and deleted within one batch yields both changes", "bfs", []step{
			{mark("bad"), "bad >0"},
			{ins("bad", "x", 1), "x >1 via bad"},
			{del("bad", "x", 1), "x 1>"},
		}},
		{"a transaction reports its net change", "bfs", []step{
			{txn(mark("r"), ins("r", "a", 1)), "a >1 via r, r >0"},
			{txn(del("r", "a", 1), ins("r", "b", 1), ins("b", "a", 1), ins("r", "x", 1), del("r", "x", 1)), "a 1>2 via b, b >1 via r"},
			{txn(del("r", "nobody", 1), del("r", "a", 9)), "no-op"},
			{txn(), "no-op"},
		}},
		{"equal edges stack", "sssp", []step{
			{txn(mark("r"), ins("r", "a", 2)), "a >2 via r, r >0"},
			{ins("r", "a", 2), "safe"},
			{ins("r", "a", 5), "safe"},
			{del("r", "a", 2), "safe"},
			{del("r", "a", 2), "a 2>5 via r"},
			{del("r", "a", 2), "no-op"},
		}},
		{"an equally good parent keeps the subtree", "bfs", []step{
			{txn(mark("r"), ins("r", "a", 1), ins("r", "b", 1), ins("a", "c", 1)), "a >1 via r, b >1 via r, c >2 via a, r >0"},
			{ins("b", "c", 1), "safe"},
			{del("a", "c", 1), "unsafe"},
			{del("b", "c", 1), "c 2>"},
		}},
		{"a cycle of no weight does not hold itself up", "sssp", []step{
			{txn(mark("r"), ins("r", "a", 1), ins("a", "b", 0), ins("b", "a", 0)), "a >1 via r, b >1 via a, r >0"},
			{del("r", "a", 1), "a 1>, b 1>"},
		}},
		{"an overflowing sum is still a path", "sssp", []step{
			{txn(mark("r"), ins("r", "a", math.MaxFloat64)), "a >1.7976931348623157e+308 via r, r >0"},
			{ins("a", "b", math.MaxFloat64), "b >1.7976931348623157e+308 via a"},
		}},
		{"a path of no width is no path", "sswp", []step{
			{mark("r"), "r >+Inf"},
			{ins("r", "a", 0), "safe"},
			{ins("r", "a", 3), "a >3 via r"},
		}},
		{"a component is named after its oldest vertex", "wcc", []step{
			{ins("z", "y", 1), "y >z, z >z"},
			{ins("a", "y", 1), "a >z"},
			{drop("z"), "a z>y, y z>y, z z>"},
			{ins("z", "a", 1), "z >y"},
			{txn(drop("y"), ins("y", "a", 1)), "a y>a, y y>a, z y>a"},
			{drop("nobody"), "no-op"},
		}},
	} {
		t.Run(test.name, func(t *testing.T) {
			var updates []engine.Update
			var want []string
			for _, s := range test.steps {
				updates, want = append(updates, s.update), append(want, s.want)
			}
			if diff := cmp.Diff(want, transcript(t, test.analysis, updates...)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestInvalidUpdatesChangeNothing(t *testing.T) {
	g := newGraph(t, engine.Config{})
	for _, test := range []struct {
		update engine.Update
		want   error
	}{
		{engine.Update{}, engine.ErrInvalidOp},
		{txn(ins("a", "b", 1), txn()), engine.ErrInvalidOp},
		{txn(ins("a", "b", 1), ins("", "b", 1)), engine.ErrInvalidID},
		{ins("a", "\xff", 1), engine.ErrInvalidID},
		{mark(strings.Repeat("x", engine.MaxIDBytes+1)), engine.ErrInvalidID},
		{engine.Update{Op: engine.Unmark, Vertex: "a"}, engine.ErrInvalidID},
		{ins("a", "b", -1), engine.ErrInvalidNumber},
		{del("a", "b", math.NaN()), engine.ErrInvalidNumber},
		{ins("a", "b", math.Inf(1)), engine.ErrInvalidNumber},
		{engine.Update{Op: engine.Mark, Vertex: "a", Set: roots, Score: math.NaN()}, engine.ErrInvalidNumber},
	} {
		_, applyErr := g.Apply(test.update)
		_, prepareErr := g.Prepare([]engine.Update{ins("a", "b", 1), test.update})
		if !errors.Is(applyErr, test.want) || !errors.Is(prepareErr, test.want) {
			t.Errorf("%+v: got %v and %v, want %v", test.update, applyErr, prepareErr, test.want)
		}
	}
	if vertices, _ := g.Size(); vertices != 0 || g.Version() != 0 {
		t.Errorf("got %d vertices at version %d, want an untouched graph", vertices, g.Version())
	}
}

func TestInvalidConfigs(t *testing.T) {
	wcc := engine.Analysis{Name: "a", Algorithm: algorithm.WCC{}}
	for want, config := range map[string]engine.Config{
		"workers is -1":     {Workers: -1},
		"threshold is 2000": {IndexThreshold: 2000},
		"latency target":    {LatencyTarget: -1},
		"two analyses":      {Analyses: []engine.Analysis{wcc, wcc}},
		"has no name":       {Analyses: []engine.Analysis{{Algorithm: algorithm.WCC{}}}},
		"has no algorithm":  {Analyses: []engine.Analysis{{Name: "a"}}},
		"has no roots":      {Analyses: []engine.Analysis{{Name: "a", Algorithm: algorithm.BFS{}}}},
		"takes no roots":    {Analyses: []engine.Analysis{{Name: "a", Algorithm: algorithm.WCC{}, Roots: roots}}},
		"not a pointer":     {Analyses: []engine.Analysis{{Name: "a", Algorithm: &algorithm.WCC{}}}},
	} {
		if _, err := engine.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
