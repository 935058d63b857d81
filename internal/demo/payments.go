package demo

import (
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/hopstream/hopstream/engine"
)

const (
	people, shops = 30_000, 2_000
	// exchange pays so many people that a path through it means nothing.
	exchange = "exchange-1"
)

// payments makes up everyday traffic: people pay each other, and more often
// shops. Now and then a watched account pays someone a large sum, which is
// passed on twice.
type payments struct {
	random       *rand.Rand
	watched      []string
	suspectEvery int
	count        int
	laundered    engine.Update // the last payment of the large sum
}

func newPayments(watched []string) *payments {
	return &payments{random: rand.New(rand.NewPCG(20, 26)), watched: watched, suspectEvery: 24_000}
}

func (p *payments) next(at time.Time) *engine.Update {
	u := &engine.Update{Op: engine.InsEdge, Src: p.person(), Dst: p.person(), Time: at.UnixMilli()}
	amount, kind := 40*math.Exp(p.random.NormFloat64()), p.random.IntN(100)
	p.count++
	step := p.count % p.suspectEvery
	suspect := len(p.watched) > 0 && step%100 == 0 && (step == 100 || step <= 300 && p.laundered.Dst != "")
	switch {
	case suspect && step == 100:
		u.Src, amount = p.watched[p.random.IntN(len(p.watched))], 9_000+900*p.random.Float64()
	case suspect:
		u.Src, amount = p.laundered.Dst, 0.95*p.laundered.Weight
	case kind < 66:
		u.Dst = fmt.Sprintf("shop-%04d", p.random.IntN(1+p.random.IntN(shops)))
	case kind < 68:
		u.Dst = exchange
	case kind < 70:
		u.Src = exchange
	}
	if u.Weight = math.Ceil(100*amount) / 100; suspect {
		p.laundered = *u
	}
	return u
}

func (p *payments) person() string { return fmt.Sprintf("acct-%05d", p.random.IntN(people)) }
