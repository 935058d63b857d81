package engine_test

import (
	"sync"
	"testing"

	"github.com/hopstream/hopstream/engine"
)

func TestReadWriteTransactionsAreSerial(t *testing.T) {
	const writers, rounds = 4, 100
	g := newGraph(t, engine.Config{})
	must(g.Apply(txn(mark("r"), ins("r", "counter", 0))))
	increment := func(tx *engine.Tx) {
		n := must(tx.Value("sssp", "counter")).Number
		if err := tx.Apply(txn(del("r", "counter", n), ins("r", "counter", n+1))); err != nil {
			t.Error(err)
		}
		if got := must(tx.Parent("sssp", "counter")); got.Weight != n+1 {
			t.Errorf("the transaction reads %v after writing %v", got, n+1)
		}
	}
	var wg sync.WaitGroup
	for range writers {
		wg.Go(func() {
			for range rounds {
				g.Transact(increment)
			}
		})
	}
	wg.Wait()
	if got := must(g.NewReader().Value(1+writers*rounds, "sssp", "counter")); got.Number != writers*rounds {
		t.Errorf("the counter is %v, want %d", got.Number, writers*rounds)
	}
}

func TestATransactionThatOnlyReadsHasNoVersion(t *testing.T) {
	g := newGraph(t, engine.Config{})
	receipt := g.Transact(func(tx *engine.Tx) { must(tx.Value("bfs", "a")) })
	if receipt.Version != 0 || g.Version() != 0 {
		t.Errorf("got %+v at version %d", receipt, g.Version())
	}
}

func TestAPanicLeavesTheWritesAsAVersion(t *testing.T) {
	g := newGraph(t, engine.Config{Analyses: allAnalyses()[:1]})
	func() {
		defer func() { _ = recover() }()
		g.Transact(func(tx *engine.Tx) {
			_ = tx.Apply(mark("r"))
			panic("the caller's bug")
		})
	}()
	if got := must(g.Apply(ins("r", "a", 1))); got.Version != 2 || describe(got) != "a >1 via r" {
		t.Errorf("the next update got version %d with %s", got.Version, describe(got))
	}
}
