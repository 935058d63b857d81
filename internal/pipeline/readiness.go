package pipeline

import "time"

// Readiness implements api.Member. A ready member is connected and caught up.
func (s *service) Readiness() (ready bool, state string) {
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
