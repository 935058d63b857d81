package engine

import (
	"sync/atomic"

	"github.com/hopstream/hopstream/engine/internal/scheduler"
)

// A Session is a queue of updates that take effect in the order submitted.
// Sessions interleave freely. One with nothing queued costs nothing, and only an
// edge session needs closing.
type Session struct {
	graph *Graph
	id    int
	queue scheduler.Queue[*submission]

	hasEdges  bool
	clock     int64
	submitted atomic.Int64 // batches that have not run to their end
	behind    atomic.Bool
}

// A submission is a batch on its way through a session.
type submission struct {
	session *Session
	batch   *Batch
	next    int // the first op that has not run
	fetched int // the first op whose values have not been prefetched
}

// NewSession returns an empty session.
func (g *Graph) NewSession() *Session {
	return &Session{graph: g, id: int(g.sessions.Add(1) - 1)}
}

// ID counts a graph's sessions from 0, in the order of their creation.
func (s *Session) ID() int { return s.id }

// Submit queues a batch for [Graph.Step]. It never blocks, so the caller must
// bound what it has in flight. It panics on another graph's batch.
func (s *Session) Submit(b *Batch) {
	if b.graph != s.graph {
		panic("engine: the batch was prepared by another graph")
	}
	if len(b.ops) > 0 {
		s.submitted.Add(1)
		s.graph.rota.Push(&s.queue, &submission{session: s, batch: b})
	}
}
