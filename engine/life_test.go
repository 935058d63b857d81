package engine_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/internal/incremental"
)

// A life is all that can happen to a deployed graph: updates from sessions with
// clocks, changes of its options and its window, and restarts from a snapshot
// that was written while updates flowed, plus the log since.
type life struct {
	*checker
	w       *workload
	base    engine.Config
	config  engine.Config
	feeds   []*feed // by session
	journal []func(*engine.Loader) error
	pause   func()
}

type feed struct {
	*engine.Session
	queued   []engine.Update
	hasEdges bool
	behind   bool
	clock    int64
}

func TestOptionsWindowsAndRestartsMatchTheOracle(t *testing.T) {
	for seed := range uint64(20 * *seeds) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			t.Parallel()
			l := newLife(t, seed)
			defer func() { l.graph.Close() }()
			for range 40 {
				switch l.round(); l.w.IntN(10) {
				case 0:
					l.changeConfig()
				case 1:
					l.restart()
				}
			}
		})
	}
}

func newLife(t *testing.T, seed uint64) *life {
	l := &life{w: newWorkload(seed)}
	l.base = engine.Config{Workers: 1 + l.w.IntN(2)}.Tiny().Pausing(func() { l.pause() }).
		Forced(incremental.Mode(l.w.IntN(len(modes))), []int{1, 3, 0}[l.w.IntN(3)]).
		WithClock(func() time.Time { return time.Time{} })
	l.config = l.drawConfig()
	l.checker = newChecker(t, must(engine.New(l.config)), l.config, l.w.names(), nil)
	l.openSessions()
	return l
}

func (l *life) drawConfig() engine.Config {
	config := l.base
	config.Analyses, config.Window = l.w.analyses(), []time.Duration{0, 0, 20, 60, 200}[l.w.IntN(5)]*time.Millisecond
	if len(l.config.Analyses) > 0 && l.w.IntN(2) == 0 {
		config.Analyses[0] = l.config.Analyses[0]
	}
	return config
}

func (l *life) openSessions() {
	l.feeds = []*feed{{Session: l.graph.NewSession()}}
	for range 1 + l.w.IntN(3) {
		l.feeds = append(l.feeds, &feed{Session: l.graph.NewEdgeSession(), hasEdges: true})
	}
}

func (l *life) round() {
	for range l.w.IntN(4) {
		f, updates := l.feeds[l.w.IntN(len(l.feeds))], l.w.updates(l.w.IntN(12))
		f.queued, f.behind = append(f.queued, updates...), l.w.IntN(6) == 0
		f.Submit(must(l.graph.Prepare(updates)))
		f.SetBehind(f.behind)
	}
	l.drain()
}

func (l *life) drain() {
	l.reader.Release(l.version)
	for epoch := new(engine.Epoch); l.graph.Step(epoch); {
		for _, r := range epoch.Receipts {
			l.settle(r)
		}
	}
	if l.oracle.RaiseWatermark(l.watermark()); l.oracle.IsOverdue() {
		l.t.Fatalf("after version %d an idle graph keeps edges that are outside the window", l.version)
	}
	l.checkSize()
}

func (l *life) settle(r engine.Receipt) {
	u := engine.Update{Op: engine.Expire}
	if r.Session != nil {
		f := l.feeds[r.Session.ID()]
		u = f.queued[0]
		if l.config.Window > 0 {
			l.checkWatermark(f, r)
		}
		f.queued = f.queued[1:]
	} else if r.Noop {
		l.t.Fatalf("version %d is an expiry of nothing", r.Version)
	}
	l.check(u, r)
	u.Watermark = r.Watermark
	l.journal = append(l.journal, func(loader *engine.Loader) error { return loader.Load([]engine.Update{u}) })
}

func (l *life) checkWatermark(f *feed, r engine.Receipt) {
	for _, u := range slices.Concat(f.queued[:1], f.queued[0].Updates) {
		if u.Op == engine.InsEdge {
			f.clock = max(f.clock, u.Time)
		}
	}
	if l.oracle.RaiseWatermark(l.watermark()); r.Watermark != l.oracle.Watermark() || l.oracle.IsOverdue() {
		l.t.Fatalf("version %d has the watermark %d, want %d and no edge outside it", r.Version, r.Watermark, l.oracle.Watermark())
	}
}

// watermark is the rule as the documentation has it.
func (l *life) watermark() int64 {
	least := int64(math.MaxInt64)
	for _, f := range l.feeds {
		if f.hasEdges && (f.behind || len(f.queued) > 0) {
			least = min(least, f.clock)
		}
	}
	if least == math.MaxInt64 {
		return l.oracle.Latest()
	}
	return least
}

func (l *life) changeConfig() {
	config, u := l.drawConfig(), txn(l.w.single(), l.w.single())
	u.Watermark = l.reconfigure(config, u).Watermark
	l.config = config
	l.journal = append(l.journal,
		func(loader *engine.Loader) error { return loader.Reconfigure(config) },
		func(loader *engine.Loader) error { return loader.Load([]engine.Update{u}) })
}

func (l *life) restart() {
	var image bytes.Buffer
	snapshot, loader := l.graph.Snapshot(), must(engine.NewLoader(l.config))
	l.journal, l.pause = nil, func() {
		switch n := l.w.IntN(40); {
		case n == 0:
			l.changeConfig()
		case n < 8:
			l.round()
		}
	}
	must(snapshot.WriteTo(&image))
	snapshot.Close()
	l.graph.Close()

	err := loader.Restore(&image)
	for i := 0; i < len(l.journal) && err == nil; i++ {
		err = l.journal[i](loader)
	}
	if err != nil {
		l.t.Fatal(err)
	}
	l.graph = loader.Finish()
	l.reader = l.graph.NewReader()
	l.openSessions()
	l.checkRestored()
	l.drain() // with nothing waiting, the graph finds its watermark again
}

func (l *life) checkRestored() {
	l.checkSize()
	for _, a := range l.analyses {
		got := table{}
		err := l.reader.Values(l.version, a.Name, func(vertex string, value engine.Value) { got[vertex] = value })
		if err != nil || !maps.Equal(got, l.values[a.Name]) {
			l.t.Fatalf("restored at version %d, %s has %v (%v), want %v", l.version, optionsOf(a), got, err, l.values[a.Name])
		}
	}
}
