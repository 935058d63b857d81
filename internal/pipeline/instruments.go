package pipeline

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	dto "github.com/prometheus/client_model/go"
)

func valueOf(gauge prometheus.Gauge) float64 {
	var metric dto.Metric
	_ = gauge.Write(&metric) // a gauge never fails
	return metric.GetGauge().GetValue()
}

func observeSince(h prometheus.Histogram, began time.Time) { h.Observe(time.Since(began).Seconds()) }

// A factory registers metrics under our prefix.
type factory struct{ promauto.Factory }

func newFactory(registry *prometheus.Registry) factory {
	return factory{promauto.With(prometheus.WrapRegistererWithPrefix("hopstream_", registry))}
}

func (f factory) counters(name, help string, labels ...string) *prometheus.CounterVec {
	return f.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
}

func (f factory) gauge(name, help string) prometheus.Gauge {
	return f.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

func (f factory) flag(name, help string, isSet func() bool) {
	f.measure(name, help, func() float64 { return float64(oneIf(isSet())) })
}

func (f factory) measure(name, help string, value func() float64) {
	f.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value)
}

func (f factory) gauges(name, help, label string) *prometheus.GaugeVec {
	return f.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, []string{label})
}

func (f factory) histogram(name, help string, buckets []float64) prometheus.Histogram {
	return f.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets})
}
