// Package scheduler decides whose updates run next, and when an epoch ends.
package scheduler

import "time"

const (
	// MaxThreshold bounds an epoch. Longer ones gain nothing: their queued
	// writes fall out of the cache.
	MaxThreshold = 16384

	minThreshold   = 16
	startThreshold = 4096
	epochsPerRound = 3
)

// A Scheduler makes epochs as long as the latency target allows, as longer
// ones share the cost of waking the workers among more updates.
//
// As in the paper, two rules end an epoch: the clock, and a threshold that
// rises by 1% after three timely epochs and falls by 10% if one was late. The
// clock catches costly unsafe updates as they happen. The threshold counts all
// updates, since the cost of safe ones only shows when the epoch ends.
//
// It judges the epoch's duration and not the time spent in a session's queue:
// shorter epochs would only make a backlog worse.
type Scheduler struct {
	now       func() time.Time
	budget    time.Duration
	threshold float64

	started    time.Time
	epochs     int  // in this round
	late, full bool // some epoch of this round was
}

// New returns a scheduler that reads the time from now.
func New(target time.Duration, now func() time.Time) *Scheduler {
	// An update waits for the running epoch and then for its own, and the two
	// together aim at 0.8 of the target.
	return &Scheduler{now: now, budget: target * 4 / 10, threshold: startThreshold}
}

// Begin starts an epoch, and returns the most updates that it may take.
func (s *Scheduler) Begin() int {
	s.started = s.now()
	return int(s.threshold)
}

// Due reports that the epoch should take no more updates. Half of its budget
// is kept for applying the safe ones.
func (s *Scheduler) Due() bool { return s.now().Sub(s.started) >= s.budget/2 }

// End closes an epoch that took this many updates.
func (s *Scheduler) End(updates int) {
	s.late = s.late || s.now().Sub(s.started) > s.budget
	s.full = s.full || updates >= int(s.threshold)
	if s.epochs++; s.epochs < epochsPerRound {
		return
	}
	switch {
	case s.late:
		s.threshold = max(s.threshold*0.9, minThreshold)
	case s.full:
		s.threshold = min(s.threshold*1.01, MaxThreshold)
	}
	s.epochs, s.late, s.full = 0, false, false
}
