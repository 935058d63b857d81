package ingest

import (
	"sync/atomic"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// A horizon refuses edges from the future, which would empty a window.
type horizon struct {
	skew time.Duration // zero for no limit
	// latest is a time that was allowed once, and so still is. It saves most records a look at the clock.
	latest atomic.Int64
}

func (h *horizon) check(u *engine.Update) error {
	if h.skew == 0 {
		return nil
	}
	if u.Op == engine.InsEdge && !h.allows(u.Time) {
		return reject(schemas.ReasonFutureTime, "the edge's time, %s, is over %v ahead of the clock; correct the producer's clock or the time's unit, or raise max_clock_skew",
			time.UnixMilli(u.Time).UTC().Format(time.RFC3339), h.skew)
	}
	for i := range u.Updates {
		if err := h.check(&u.Updates[i]); err != nil {
			return err
		}
	}
	return nil
}

func (h *horizon) allows(ms int64) bool {
	if ms <= h.latest.Load() {
		return true
	}
	latest := time.Now().Add(h.skew).UnixMilli()
	h.latest.Store(latest)
	return ms <= latest
}

// needsUnit reports whether a number whose size shows no unit is refused for
// that. Without a window its time has no effect, and from the future it has a
// better reason.
func (l *layout) needsUnit(ms int64) bool {
	return l.Clock.Windowed && (l.Clock.MaxSkew == 0 || ms <= time.Now().Add(l.Clock.MaxSkew).UnixMilli())
}
