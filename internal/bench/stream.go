package bench

import (
	"context"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/latency"
)

const (
	// The stream is handed over a round at a time, a batch to each session.
	updatesPerRound = 4096
	// A new round is handed over whenever fewer updates than this are waiting.
	minWaiting = 8192
)

// A stream is the timed part of the workload, with its ids resolved.
type stream struct {
	graph    *engine.Graph
	sessions []*engine.Session
	rounds   [][]handover
	inFlight [][]handover // by session, oldest first
	waiting  int
	latency  latency.Histogram
}

// A handover is a batch for one session.
type handover struct {
	session int
	batch   *engine.Batch
	updates int // without a receipt
	at      time.Time
}

func newStream(g *engine.Graph, w *Workload, sessions int) (*stream, error) {
	s := &stream{graph: g, inFlight: make([][]handover, sessions)}
	for range sessions {
		s.sessions = append(s.sessions, g.NewSession())
	}
	bySession := make([][]engine.Update, sessions)
	for first := 0; first < w.streamed(); first += updatesPerRound {
		for i := first; i < min(first+updatesPerRound, w.streamed()); i++ {
			next, src := w.update(i)
			session := src % uint64(sessions)
			bySession[session] = append(bySession[session], next)
		}
		var round []handover
		for session, updates := range bySession {
			if len(updates) == 0 {
				continue
			}
			batch, err := g.Prepare(updates)
			if err != nil {
				return nil, err
			}
			round = append(round, handover{session: session, batch: batch, updates: len(updates)})
			bySession[session] = updates[:0]
		}
		s.rounds = append(s.rounds, round)
	}
	return s, nil
}

func (s *stream) run(ctx context.Context, report *Report) error {
	reader := s.graph.NewReader()
	defer reader.Close()
	var epoch engine.Epoch
	var updates, unsafe int
	start := time.Now()
	for s.topUp(); s.graph.Step(&epoch); s.topUp() {
		if err := ctx.Err(); err != nil {
			return err
		}
		updates += len(epoch.Receipts)
		unsafe += s.collect(epoch.Receipts, time.Now())
		reader.Release(epoch.Receipts[0].Version)
	}
	report.UpdatesPerSecond = float64(updates) / time.Since(start).Seconds()
	report.UnsafeShare = float64(unsafe) / float64(updates)
	report.P999Millis = s.latency.Quantile(0.999).Seconds() * 1000
	return nil
}

func (s *stream) topUp() {
	for ; s.waiting < minWaiting && len(s.rounds) > 0; s.rounds = s.rounds[1:] {
		now := time.Now()
		for _, h := range s.rounds[0] {
			h.at = now
			s.sessions[h.session].Submit(h.batch)
			s.inFlight[h.session] = append(s.inFlight[h.session], h)
			s.waiting += h.updates
		}
	}
}

// collect times the receipts of an epoch that has just ended, and counts the unsafe ones.
func (s *stream) collect(receipts []engine.Receipt, now time.Time) (unsafe int) {
	s.waiting -= len(receipts)
	for len(receipts) > 0 {
		session := receipts[0].Session
		h, n := &s.inFlight[session.ID()][0], 0
		for ; n < min(h.updates, len(receipts)) && receipts[n].Session == session; n++ {
			if receipts[n].Unsafe {
				unsafe++
			}
		}
		s.latency.Add(now.Sub(h.at), n)
		if h.updates -= n; h.updates == 0 {
			s.inFlight[session.ID()] = s.inFlight[session.ID()][1:]
		}
		receipts = receipts[n:]
	}
	return unsafe
}
