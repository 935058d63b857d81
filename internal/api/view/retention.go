package view

import (
	"context"
	"maps"
	"sort"
	"time"

	"github.com/hopstream/hopstream/engine"
)

// trimInterval is how late a version may be released.
const trimInterval = 100 * time.Millisecond

// Run releases old versions until ctx ends. That waits for the running epoch,
// which is why it is no part of a commit.
func (v *View) Run(ctx context.Context) {
	ticker := time.NewTicker(trimInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			v.trim()
		case <-ctx.Done():
			return
		}
	}
}

// Held returns how long the graph has been in its present epoch, or other call.
// It is short by up to trimInterval.
func (v *View) Held() time.Duration {
	if began := v.trimming.Load(); began != nil {
		return time.Since(*began)
	}
	return 0
}

func (v *View) trim() {
	v.trimming.Store(new(time.Now()))
	defer v.trimming.Store(nil)
	v.mu.Lock()
	s := v.served
	v.mu.Unlock()
	if s == nil {
		return
	}
	size := sizeOf(s.graph)
	unasked, atMost := s.graph.OldestWithin(v.unasked.MaxBytes), s.graph.OldestWithin(v.atMost.MaxBytes)

	v.mu.Lock()
	before := s.oldest
	if s.size = size; s.isReadable() {
		now := v.now()
		s.ages.note(now, s.version)
		unasked = max(unasked, s.ages.at(now.Add(-v.unasked.MaxAge)))
		atMost = max(atMost, s.ages.at(now.Add(-v.atMost.MaxAge)))
		s.retain(now, min(unasked, s.version), min(atMost, s.version))
	}
	oldest := s.oldest
	v.mu.Unlock()
	if oldest > before { // it locks the engine out
		s.reader.Release(oldest)
	}
}

// retain keeps the versions from unasked on, and those that leases hold, back to atMost.
func (s *served) retain(now time.Time, unasked, atMost engine.Version) {
	maps.DeleteFunc(s.leases, func(_ string, l Lease) bool { return l.Version < atMost || !now.Before(l.Expires) })
	oldest := unasked
	for _, lease := range s.leases {
		oldest = min(oldest, lease.Version)
	}
	s.oldest = max(s.oldest, oldest)
	s.ages.forget(s.oldest)
}

// ages says which version was the last committed at some times, in order.
type ages []age

type age struct {
	time    time.Time
	version engine.Version
}

func (a *ages) note(now time.Time, version engine.Version) {
	if n := len(*a); n == 0 || (*a)[n-1].version < version {
		*a = append(*a, age{now, version})
	}
}

// at returns a version that was committed by then, or 0.
func (a *ages) at(then time.Time) engine.Version {
	later := sort.Search(len(*a), func(i int) bool { return (*a)[i].time.After(then) })
	if later == 0 {
		return 0
	}
	return (*a)[later-1].version
}

func (a *ages) forget(before engine.Version) {
	for len(*a) > 0 && (*a)[0].version < before {
		*a = (*a)[1:]
	}
}
