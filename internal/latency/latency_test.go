package latency

import (
	"testing"
	"time"
)

func TestQuantilesAreRoundedUpByOnePercent(t *testing.T) {
	var h Histogram
	if got := h.Quantile(0.5); got != 0 {
		t.Errorf("an empty histogram gives %v", got)
	}
	h.Add(time.Millisecond, 998)
	h.Add(time.Minute, 1)
	h.Add(time.Second, 1)
	for share, want := range map[float64]time.Duration{0.5: time.Millisecond, 0.999: time.Second, 1: time.Minute} {
		if got := h.Quantile(share); got < want || got > want+want/100 {
			t.Errorf("quantile %v is %v, want %v", share, got, want)
		}
	}
}
