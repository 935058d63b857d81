package engine_test

import (
	"fmt"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

func Example() {
	g, err := engine.New(engine.Config{Analyses: []engine.Analysis{
		{Name: "hops", Algorithm: algorithm.BFS{}, Roots: "watchlist"},
	}})
	if err != nil {
		panic(err)
	}
	defer g.Close()
	reader := g.NewReader()
	defer reader.Close()

	batch, err := g.Prepare([]engine.Update{
		{Op: engine.Mark, Vertex: "mallory", Set: "watchlist"},
		{Op: engine.InsEdge, Src: "mule", Dst: "shop", Weight: 80},
		{Op: engine.InsEdge, Src: "mallory", Dst: "mule", Weight: 95},
		{Op: engine.DelEdge, Src: "mallory", Dst: "mule", Weight: 95},
	})
	if err != nil {
		panic(err)
	}
	g.NewSession().Submit(batch)
	for epoch := new(engine.Epoch); g.Step(epoch); {
		for _, receipt := range epoch.Receipts {
			fmt.Println("version", receipt.Version, "changed", len(receipt.Changes))
		}
	}

	// The link lasted for one version, and is on record.
	hops, _ := reader.Value(3, "hops", "shop")
	parent, _ := reader.Parent(3, "hops", "shop")
	fmt.Println("at version 3 the shop was", hops.Number, "hops away, through", parent.Vertex)
	// Output:
	// version 1 changed 1
	// version 2 changed 0
	// version 3 changed 2
	// version 4 changed 2
	// at version 3 the shop was 2 hops away, through mule
}

// Taint starts at a root's score, and each edge passes on the share of it that
// the weight gives.
type Taint struct{}

func (Taint) InitVal(v algorithm.Vertex) float64 {
	if v.Root {
		return max(v.Score, 0)
	}
	return 0
}
func (Taint) GenNext(share, taint float64) float64 { return taint * min(share, 1) }
func (Taint) NeedUpd(current, next float64) bool   { return next > current }
func (Taint) Unreached() float64                   { return 0 }

func Example_ownAlgorithm() {
	g, err := engine.New(engine.Config{Analyses: []engine.Analysis{
		{Name: "taint", Algorithm: Taint{}, Roots: "watchlist"},
	}})
	if err != nil {
		panic(err)
	}
	defer g.Close()

	for _, update := range []engine.Update{
		{Op: engine.InsEdge, Src: "a", Dst: "b", Weight: 0.5},
		{Op: engine.InsEdge, Src: "b", Dst: "c", Weight: 0.5},
		{Op: engine.Mark, Vertex: "a", Set: "watchlist", Score: 0.8},
		{Op: engine.Mark, Vertex: "a", Set: "watchlist", Score: 0.4},
	} {
		receipt, err := g.Apply(update)
		if err != nil {
			panic(err)
		}
		for _, change := range receipt.Changes {
			fmt.Println(receipt.Version, change.Vertex, change.New.Number)
		}
	}
	// Output:
	// 3 a 0.8
	// 3 b 0.4
	// 3 c 0.2
	// 4 a 0.4
	// 4 b 0.2
	// 4 c 0.1
}

func ExampleGraph_Transact() {
	g, err := engine.New(engine.Config{Analyses: []engine.Analysis{
		{Name: "hops", Algorithm: algorithm.BFS{}, Roots: "watchlist"},
	}})
	if err != nil {
		panic(err)
	}
	defer g.Close()
	_, _ = g.Apply(engine.Update{Op: engine.Mark, Vertex: "mallory", Set: "watchlist"})

	// Record a payment only if its payer has no path from the watch list.
	for _, payer := range []string{"mallory", "alice"} {
		receipt := g.Transact(func(tx *engine.Tx) {
			if hops, _ := tx.Value("hops", payer); !hops.Valid {
				_ = tx.Apply(engine.Update{Op: engine.InsEdge, Src: payer, Dst: "shop", Weight: 10})
			}
		})
		fmt.Println(payer, "recorded:", receipt.Version != 0)
	}
	// Output:
	// mallory recorded: false
	// alice recorded: true
}
