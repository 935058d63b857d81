package api_test

import (
	"log/slog"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/apitest"
	"github.com/hopstream/hopstream/internal/config"
)

// BenchmarkQuery measures what a query costs above net/http, while no epoch runs.
func BenchmarkQuery(b *testing.B) {
	m := apitest.Start(b, config.HTTP{})
	m.Commit(watch("a"), pay("a", "b", 12.5), pay("b", "c", 7), pay("c", "d", 3))
	cfg := &config.Config{HTTP: config.HTTP{AllowUnauthenticated: true}}
	handler := api.OffLoopback(api.Options{Config: cfg, Member: m, View: m.View, Metrics: prometheus.NewRegistry(), Log: slog.New(slog.DiscardHandler)})
	for _, route := range []string{"value", "path"} {
		b.Run(route, func(b *testing.B) {
			b.ReportAllocs()
			request := httptest.NewRequestWithContext(b.Context(), http.MethodGet, "/v1/"+route+"?analysis=hops&vertex=d", nil)
			for b.Loop() {
				answer := httptest.ResponseRecorder{}
				if handler.ServeHTTP(&answer, request); answer.Code != http.StatusOK {
					b.Fatalf("got status %d", answer.Code)
				}
			}
		})
	}
}
