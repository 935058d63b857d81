package engine

import (
	"math"
	"slices"
)

// NewEdgeSession returns an empty session that has a say in the watermark. It
// has it until it is closed. Without a Window it is like any other.
//
// Its clock is the greatest Time of an edge that it has inserted, that of the
// update in hand included. The watermark is the least clock among the edge
// sessions with updates waiting, or the greatest when none has any. It starts
// at 1, and never goes back. An edge leaves the graph once its Time is the
// watermark less the window, or earlier: [Graph.Step] makes a version for that,
// ahead of the update that moved the watermark.
//
// To replay such a history, give each update the Watermark of its receipt, put
// an Expire in the place of each expiry, and have no edge session open.
func (g *Graph) NewEdgeSession() *Session {
	g.mu.Lock()
	defer g.mu.Unlock()
	s := g.NewSession()
	s.hasEdges = true
	g.edgeSessions = append(g.edgeSessions, s)
	return s
}

// SetBehind says whether updates are waiting beyond those submitted, such as in
// a topic. An edge session that is behind holds the watermark back.
func (s *Session) SetBehind(behind bool) { s.behind.Store(behind) }

// Close takes an edge session's say away. With the last one, the watermark is
// again that of the current version, so that a log can be replayed from there.
func (s *Session) Close() {
	g := s.graph
	g.mu.Lock()
	defer g.mu.Unlock()
	s.hasEdges = false
	if g.edgeSessions = slices.DeleteFunc(g.edgeSessions, func(other *Session) bool { return other == s }); len(g.edgeSessions) == 0 {
		g.watermark = g.versionWatermark
	}
}

// keepsTime reports whether Step moves the watermark.
func (g *Graph) keepsTime() bool { return g.window != nil && len(g.edgeSessions) > 0 }

// tick moves time on for the update that a session has in hand. The other edge
// sessions allow it up to limit.
func (g *Graph) tick(s *Session, o *op, limit int64) {
	if s.hasEdges {
		s.clock = max(s.clock, o.clock())
		g.advance(min(s.clock, limit))
	} else {
		g.advance(min(g.latest, limit))
	}
}

const noClock = math.MaxInt64

// leastClock returns that of the edge sessions with updates waiting, but for one.
func (g *Graph) leastClock(except *Session) int64 {
	least := int64(noClock)
	for _, s := range g.edgeSessions {
		if s != except && (s.behind.Load() || s.submitted.Load() > 0) {
			least = min(least, s.clock)
		}
	}
	return least
}

// clockOf ranks sessions for their turns. With the slowest first, a backlog is
// applied in about the order of its times, and the graph holds one window of it.
func clockOf(s *submission) int64 { return s.session.clock }

// advance moves the watermark, and makes a version of what then expires.
func (g *Graph) advance(watermark int64) {
	if g.raiseWatermark(watermark); g.window.queue.Due(g.horizon()) {
		g.expire()
		g.commit(nil)
	}
}

// advanceIdle is advance for when no session has an update at hand.
func (g *Graph) advanceIdle() {
	if g.keepsTime() {
		g.advance(min(g.leastClock(nil), g.latest))
	}
}
