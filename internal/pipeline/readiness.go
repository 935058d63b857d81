package pipeline

import (
	"strings"
	"time"
)

// Readiness implements api.Member. A ready member is connected and caught up.
func (s *service) Readiness() (ready bool, state string) {
	ready, state = s.phase()
	if refusal := s.handshakes.Refusal(); !ready && refusal != "" {
		state = "retrying: " + refusal
	}
	return ready, state
}

// state is the first word of the readiness.
func (s *service) state() string {
	_, text := s.Readiness()
	word, _, _ := strings.Cut(text, ":")
	return word
}

func (s *service) phase() (ready bool, state string) {
	joined, standby := s.role()
	switch {
	case s.failing.Load() > 0, s.commitIsStuck(), s.owning.Load() && !joined:
		return false, "retrying"
	case s.isOwner():
		return true, "owner"
	case joined && s.view.get().graph == nil:
		return false, "restoring"
	case standby && s.isCaughtUp():
		return true, "standby"
	case standby:
		return false, "behind"
	}
	return false, "starting"
}

func (s *service) isCaughtUp() bool { return time.Since(s.view.get().confirmed) < s.limits.stale }

// commitIsStuck notices the retries within one attempt, which nothing reports.
func (s *service) commitIsStuck() bool {
	began := s.committing.Load()
	return began != nil && time.Since(*began) > s.limits.commit
}
