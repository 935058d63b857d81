// Package latency finds quantiles of many durations in little memory.
package latency

import (
	"math"
	"time"
)

// growth is the ratio between the bounds of neighbouring buckets.
const growth = 1.01

// A Histogram counts durations. The zero Histogram is empty.
type Histogram struct {
	counts []int
	total  int
}

// Add counts a duration n times.
func (h *Histogram) Add(d time.Duration, n int) {
	bucket := int(math.Ceil(math.Log(float64(max(d, 1))) / math.Log(growth)))
	if missing := bucket + 1 - len(h.counts); missing > 0 {
		h.counts = append(h.counts, make([]int, missing)...)
	}
	h.counts[bucket] += n
	h.total += n
}

// Quantile returns a duration that this share of those counted do not exceed.
// It is rounded up, by 1% at most.
func (h *Histogram) Quantile(share float64) time.Duration {
	seen := 0
	for bucket, count := range h.counts {
		if seen += count; seen > 0 && float64(seen) >= share*float64(h.total) {
			return time.Duration(math.Ceil(math.Pow(growth, float64(bucket))))
		}
	}
	return 0
}
