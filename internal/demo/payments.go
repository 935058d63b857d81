package demo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/hopstream/hopstream/engine"
)

// payments makes up everyday traffic: people pay each other, and more often
// shops. Now and then a watched account pays someone.
type payments struct {
	random  *rand.Rand
	watched []string
	count   int
}

func newPayments(watched []string) *payments {
	return &payments{random: rand.New(rand.NewPCG(20, 26)), watched: watched}
}

func (p *payments) next() *engine.Update {
	const people, shops, suspectEvery = 30_000, 2_000, 36_000
	person := func() string { return fmt.Sprintf("acct-%05d", p.random.IntN(people)) }
	u := &engine.Update{Op: engine.InsEdge, Src: person(), Dst: person(), Time: time.Now().UnixMilli()}
	amount := 40 * math.Exp(p.random.NormFloat64())
	switch p.count++; {
	case p.count%suspectEvery == 0 && len(p.watched) > 0:
		u.Src, amount = p.watched[p.count/suspectEvery%len(p.watched)], 200*amount
	case p.random.IntN(10) < 7:
		u.Dst = fmt.Sprintf("shop-%04d", p.random.IntN(1+p.random.IntN(shops)))
	}
	u.Weight = math.Ceil(100*amount) / 100
	return u
}
