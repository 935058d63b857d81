package api

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// newMeasure returns what adds a route to the metrics.
func newMeasure(registry prometheus.Registerer) func(path string, next http.Handler) http.Handler {
	requests := promauto.With(registry).NewCounterVec(prometheus.CounterOpts{
		Name: "hopstream_http_requests_total", Help: "Requests to the query API.",
	}, []string{"route", "code"})
	seconds := promauto.With(registry).NewHistogramVec(prometheus.HistogramOpts{
		Name: "hopstream_http_request_seconds", Help: "Time to answer a request to the query API, its wait included.",
		Buckets: prometheus.ExponentialBuckets(0.00025, 4, 9),
	}, []string{"route"})
	return func(path string, next http.Handler) http.Handler {
		route := prometheus.Labels{"route": path}
		requests.WithLabelValues(path, "200")
		return promhttp.InstrumentHandlerCounter(requests.MustCurryWith(route), promhttp.InstrumentHandlerDuration(seconds.MustCurryWith(route), next))
	}
}
