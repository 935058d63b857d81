package pipeline

import (
	"sort"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/api/view"
)

// arrivals holds the timestamps of a batch's records. Under load hundreds in a
// row share a millisecond, and are one entry.
type arrivals []arrival

type arrival struct {
	millis  int64
	records int
}

// add ignores a nil record, and one without a timestamp.
func (a *arrivals) add(record *kgo.Record) {
	if record == nil {
		return
	}
	switch millis, last := record.Timestamp.UnixMilli(), len(*a)-1; {
	case last >= 0 && (*a)[last].millis == millis:
		(*a)[last].records++
	case millis > 0:
		*a = append(*a, arrival{millis, 1})
	}
}

// until returns the latencies of a commit. A producer's clock may be ahead of ours.
func (a arrivals) until(committed time.Time) []view.Latency {
	latencies := make([]view.Latency, len(a))
	for i, arrival := range a {
		latencies[i] = view.Latency{Duration: max(committed.Sub(time.UnixMilli(arrival.millis)), 0), Records: arrival.records}
	}
	return latencies
}

// A latencyHistogram counts many records at once, which a [prometheus.Histogram] cannot.
type latencyHistogram struct {
	desc   *prometheus.Desc
	bounds []float64

	mu      sync.Mutex
	counts  []uint64 // by bound, and then those beyond the last
	seconds float64
}

func newLatencyHistogram(name, help string, bounds []float64) *latencyHistogram {
	return &latencyHistogram{desc: prometheus.NewDesc(name, help, nil, nil), bounds: bounds, counts: make([]uint64, len(bounds)+1)}
}

func (h *latencyHistogram) observe(latencies []view.Latency) {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, l := range latencies {
		seconds := l.Duration.Seconds()
		h.counts[sort.SearchFloat64s(h.bounds, seconds)] += uint64(l.Records)
		h.seconds += seconds * float64(l.Records)
	}
}

func (h *latencyHistogram) Describe(descs chan<- *prometheus.Desc) { descs <- h.desc }

func (h *latencyHistogram) Collect(metrics chan<- prometheus.Metric) { metrics <- h.current() }

func (h *latencyHistogram) current() prometheus.Metric {
	h.mu.Lock()
	defer h.mu.Unlock()
	buckets, count := make(map[float64]uint64, len(h.bounds)), uint64(0)
	for i, bound := range h.bounds {
		count += h.counts[i]
		buckets[bound] = count
	}
	return prometheus.MustNewConstHistogram(h.desc, count+h.counts[len(h.bounds)], h.seconds, buckets)
}
