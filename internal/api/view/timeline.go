package view

import (
	"slices"
	"time"

	"github.com/hopstream/hopstream/internal/latency"
)

const timelineSeconds = 300

// A Latency is the time from the timestamp of some input records to their commit.
type Latency struct {
	Duration time.Duration
	Records  int
}

// A Sample is what was committed in one second.
type Sample struct {
	Time     time.Time `json:"time"`
	Versions int       `json:"versions"`
	Lag      int64     `json:"lag"`
	// The latencies are nil if no record was committed.
	Median *float64 `json:"latency_p50_seconds"`
	Tail   *float64 `json:"latency_p99_seconds"`
}

// A timeline has a sample for each second since the first commit.
type timeline struct {
	closed    []Sample
	open      Sample
	latencies *latency.Histogram // of the open sample, or nil
}

// Activity returns the last five minutes, oldest first.
func (v *View) Activity() []Sample {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.timeline.advance(v.now())
	return slices.Clone(v.timeline.closed)
}

func (t *timeline) add(now time.Time, versions int, lag int64, latencies []Latency) {
	if t.open.Time.IsZero() {
		t.open.Time = now.UTC().Truncate(time.Second)
	}
	t.advance(now)
	t.open.Versions += versions
	t.open.Lag = lag
	for _, l := range latencies {
		if t.latencies == nil {
			t.latencies = &latency.Histogram{}
		}
		t.latencies.Add(l.Duration, l.Records)
	}
}

// advance closes the seconds that have passed.
func (t *timeline) advance(now time.Time) {
	now = now.UTC().Truncate(time.Second)
	for !t.open.Time.IsZero() && t.open.Time.Before(now) {
		if t.latencies != nil {
			t.open.Median, t.open.Tail = new(t.latencies.Quantile(0.5).Seconds()), new(t.latencies.Quantile(0.99).Seconds())
		}
		t.closed = lastOf(append(t.closed, t.open), timelineSeconds)
		left := min(now.Sub(t.open.Time)-time.Second, timelineSeconds*time.Second)
		t.open, t.latencies = Sample{Time: now.Add(-left), Lag: t.open.Lag}, nil
	}
}
