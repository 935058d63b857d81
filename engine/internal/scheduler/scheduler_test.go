package scheduler

import (
	"testing"
	"time"
)

// simulate runs full epochs whose updates each cost this much, and returns the
// last threshold and the longest of the last hundred epochs.
func simulate(s *Scheduler, clock *time.Time, cost time.Duration) (threshold int, longest time.Duration) {
	const epochs = 3000
	for i := range epochs {
		threshold = s.Begin()
		took := time.Duration(threshold) * cost
		*clock = clock.Add(took)
		s.End(threshold)
		if i >= epochs-100 {
			longest = max(longest, took)
		}
	}
	return threshold, longest
}

func TestThresholdFollowsTheLatencyTarget(t *testing.T) {
	const target = 20 * time.Millisecond
	var clock time.Time
	s := New(target, func() time.Time { return clock })
	for _, cost := range []time.Duration{50 * time.Microsecond, time.Microsecond} {
		if _, longest := simulate(s, &clock, cost); 2*longest > target || 3*longest < target {
			t.Errorf("at %v an update, epochs take up to %v; want two to fit in %v, and not three", cost, longest, target)
		}
	}
	if threshold, _ := simulate(s, &clock, time.Nanosecond); threshold != MaxThreshold {
		t.Errorf("cheap updates give the threshold %d", threshold)
	}
	if threshold, _ := simulate(s, &clock, time.Second); threshold != minThreshold {
		t.Errorf("hopeless updates give the threshold %d", threshold)
	}
}

func TestShortEpochsProveNothing(t *testing.T) {
	s := New(time.Second, func() time.Time { return time.Time{} })
	for range 100 {
		s.Begin()
		s.End(1)
	}
	if got := s.Begin(); got != startThreshold {
		t.Errorf("the threshold moved to %d without being reached", got)
	}
}
