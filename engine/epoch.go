package engine

import "github.com/hopstream/hopstream/engine/internal/slab"

const (
	// opsPerTurn is how far a session runs before the next one has its turn.
	opsPerTurn = 128
	// The values that an op needs are fetched this many ops ahead, a few at a time.
	opsAhead, opsPerFetch = 16, 8
	// maxKeptChanges keeps one huge version from pinning its memory for ever.
	maxKeptChanges = 1 << 16
)

// An Epoch is the outcome of one [Graph.Step].
type Epoch struct {
	// Receipts has one receipt for each update, in version order.
	Receipts []Receipt
	// Threshold is the most updates that the scheduler allowed the epoch.
	Threshold int

	changes []Change // the memory behind the receipts' Changes
}

// running is the state of the epoch in progress.
type running struct {
	epoch *Epoch
	// effects counts, for each receipt, its ops that changed the graph. A
	// deletion counts until it turns out to have found no edge.
	effects []int32
	// Of the update in progress:
	opsWithEffect int32
	unsafe, late  bool
}

// Step runs one epoch of the updates that wait in sessions, and reports whether
// it made any version. It overwrites e and reuses its memory, Changes included.
//
// The sessions take turns. Each update is classified against the results of
// all before it and gets the next version. An unsafe one is computed on the
// spot. For a safe one only the adjacency lists remain to be written, and that
// is done on all cores when the epoch ends. An unsafe update that needs a list
// sooner brings just that list up to date, so it holds up no session.
func (g *Graph) Step(e *Epoch) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.beginEpoch(e)
	e.Threshold = g.scheduler.Begin()
	for due := false; !due && len(e.Receipts) < e.Threshold; due = g.scheduler.Due() {
		if g.keepsTime() {
			g.rota.Promote(clockOf)
		}
		turn, ok := g.rota.Turn()
		if !ok {
			g.advanceIdle()
			break
		}
		g.takeTurn(turn, min(opsPerTurn, e.Threshold-len(e.Receipts)))
		finished := turn.next == len(turn.batch.ops)
		if g.rota.Pass(finished); finished {
			turn.session.submitted.Add(-1)
		}
	}
	g.endEpoch()
	if len(e.Receipts) == 0 {
		return false
	}
	g.scheduler.End(len(e.Receipts))
	return true
}

func (g *Graph) takeTurn(s *submission, ops int) {
	b, timed, others := s.batch, g.keepsTime(), int64(noClock)
	if timed {
		others = g.leastClock(s.session)
	}
	for end := min(s.next+ops, len(b.ops)); s.next < end; {
		if s.fetched < s.next+opsAhead && s.fetched < len(b.ops) {
			first := max(s.fetched, s.next)
			s.fetched = min(first+opsPerFetch, len(b.ops))
			g.prefetchValues(b.ops[first:s.fetched])
		}
		if timed {
			g.tick(s.session, &b.ops[s.next], others)
		}
		s.next = g.execute(b, s.next)
		if unsafe := g.commit(s.session); unsafe && g.scheduler.Due() {
			return
		}
	}
}

func (g *Graph) prefetchValues(ops []op) {
	for _, a := range g.analyses {
		for i := range ops {
			a.Want(&g.prefetch, ops[i].ids[0])
			a.Want(&g.prefetch, ops[i].ids[1])
		}
		g.prefetch.Start()
	}
}

func (g *Graph) beginEpoch(e *Epoch) {
	e.Receipts, e.changes = e.Receipts[:0], e.changes[:0]
	if cap(e.changes) > maxKeptChanges {
		e.changes = nil
		clear(e.Receipts[:cap(e.Receipts)])
	}
	g.running = running{epoch: e, effects: g.running.effects[:0]}
}

// commit makes a version of the ops since the last one, and reports whether any was unsafe.
func (g *Graph) commit(session *Session) (unsafe bool) {
	r := &g.running
	g.version++
	receipt := slab.Push(&r.epoch.Receipts)
	receipt.Version, receipt.Session, receipt.Changes, receipt.Alerts = g.version, session, nil, nil
	receipt.Unsafe, receipt.Noop, receipt.Late, receipt.Watermark = r.unsafe, r.opsWithEffect == 0, r.late, g.watermark
	if r.unsafe {
		g.recordChanges(receipt)
	}
	r.effects = append(r.effects, r.opsWithEffect)
	r.opsWithEffect, r.unsafe, r.late = 0, false, false
	return receipt.Unsafe
}

func (g *Graph) recordChanges(receipt *Receipt) {
	e := g.running.epoch
	start := len(e.changes)
	for _, a := range g.analyses {
		deltas := a.TakeDeltas()
		for i := range deltas {
			g.history.Append(uint64(g.version), a.index, &deltas[i])
			e.changes = a.appendChange(e.changes, &deltas[i])
		}
		if a.labels {
			deltas = a.sizes.follow(deltas)
			for i := range deltas {
				g.history.Append(uint64(g.version), g.sizesIndex(a), &deltas[i])
			}
		}
		receipt.Alerts = a.appendAlerts(receipt.Alerts, deltas)
	}
	if end := len(e.changes); end > start {
		receipt.Changes = e.changes[start:end:end]
	}
}

func (g *Graph) endEpoch() {
	r := &g.running
	for _, ticket := range g.edges.Flush() {
		r.effects[ticket]--
		r.epoch.Receipts[ticket].Noop = r.effects[ticket] == 0
	}
	if n := len(r.epoch.Receipts); n > 0 {
		g.versionWatermark = r.epoch.Receipts[n-1].Watermark
	}
	r.epoch = nil
	g.published.Store(uint64(g.version))
	g.collectGarbage()
}
