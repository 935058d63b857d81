package engine_test

import (
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
)

// Every look at the clock finds the epoch overdue, so each has a single turn.
func TestNoSessionStarves(t *testing.T) {
	var now time.Time
	g := newGraph(t, engine.Config{}.WithClock(func() time.Time { now = now.Add(time.Second); return now }))
	must(g.Apply(txn(mark("r"), ins("r", "a", 1))))
	safe := must(g.Prepare(slices.Repeat([]engine.Update{ins("r", "a", 1)}, 10_000)))
	unsafe := must(g.Prepare(slices.Repeat([]engine.Update{ins("r", "b", 1), del("r", "b", 1)}, 100)))
	for _, b := range []*engine.Batch{safe, safe, unsafe} {
		g.NewSession().Submit(b)
	}
	var epoch engine.Epoch
	for i := range 30 {
		g.Step(&epoch)
		if id := epoch.Receipts[0].Session.ID(); id != i%3 {
			t.Fatalf("epoch %d served session %d", i, id)
		}
		if i%3 == 2 && len(epoch.Receipts) != 1 {
			t.Fatalf("an overdue epoch ran %d unsafe updates", len(epoch.Receipts))
		}
	}
}

func TestAnUnsafeUpdateDoesNotEndTheEpoch(t *testing.T) {
	g := newGraph(t, engine.Config{}.WithClock(func() time.Time { return time.Time{} }))
	must(g.Apply(mark("r")))
	g.NewSession().Submit(must(g.Prepare(slices.Repeat([]engine.Update{ins("r", "b", 1), del("r", "b", 1)}, 5000))))
	var epoch engine.Epoch
	if g.Step(&epoch); len(epoch.Receipts) != epoch.Threshold {
		t.Errorf("the epoch took %d updates of the %d allowed", len(epoch.Receipts), epoch.Threshold)
	}
}

func TestSafeUpdatesAllocateNothing(t *testing.T) {
	g := newGraph(t, engine.Config{Workers: 1})
	var updates []engine.Update
	for i := range 2000 {
		v := strconv.Itoa(i % 50)
		must(g.Apply(ins("hub", v, 1)))
		updates = append(updates, ins(v, "hub", float64(i)), del(v, "hub", float64(i)))
	}
	batch, session := must(g.Prepare(updates)), g.NewSession()
	var epoch engine.Epoch
	allocations := testing.AllocsPerRun(10, func() {
		for session.Submit(batch); g.Step(&epoch); {
			if slices.ContainsFunc(epoch.Receipts, func(r engine.Receipt) bool { return r.Unsafe }) {
				t.Fatal("an update was unsafe")
			}
		}
	})
	if allocations > float64(len(updates))/100 {
		t.Errorf("%v allocations for a batch of %d", allocations, len(updates))
	}
}
