package pipeline

import (
	"fmt"
	"sync"
	"time"

	"github.com/hopstream/hopstream/engine"
)

// A pulse remembers, between two probes, when the member was last seen to work or to wait with reason.
type pulse struct {
	mu    sync.Mutex
	last  headway
	since time.Time
}

// headway is what any work in a term changes.
type headway struct {
	intakeBytes float64
	applied     engine.Version
	committed   uint64
}

// Liveness implements api.Member. A restore holds no input and shows no graph,
// so it may take any time. A disk that hangs ends the process by itself.
func (s *service) Liveness() error {
	if held := s.view.Held(); held > s.limits.update {
		return fmt.Errorf("one call to the engine has lasted %v", held.Round(time.Second))
	}
	if idle := s.pulse.take(s.headway(), s.isWaiting()); idle > s.limits.stuck {
		return fmt.Errorf("input is held, and nothing has been done for %v", idle.Round(time.Second))
	}
	return nil
}

func (s *service) headway() headway {
	now := s.view.get()
	h := headway{intakeBytes: valueOf(s.metrics.intakeBytes), committed: now.seq}
	if now.graph != nil {
		h.applied = now.graph.Version()
	}
	return h
}

// isWaiting reports a wait for input, Kafka, the registry or the engine.
func (s *service) isWaiting() bool {
	return valueOf(s.metrics.intakeBytes) == 0 || s.committing.Load() != nil || s.failing.Load() > 0 || s.view.Held() > time.Second
}

// take returns how long there has been neither headway nor a wait.
func (p *pulse) take(now headway, waiting bool) time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	if waiting || now != p.last {
		p.last, p.since = now, time.Now()
	}
	return time.Since(p.since)
}
