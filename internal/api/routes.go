package api

import (
	_ "embed"
	"net/http"
	"net/http/pprof"
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/hopstream/hopstream/internal/api/console"
)

//go:embed openapi.yaml
var openAPI []byte

// A route is an operation of the query API.
type route struct {
	pattern string
	params  []string
	answer  func(*request) (any, error)
}

type handler struct {
	Options
	requests, scans, changeLists, bodies gate
}

func (h *handler) routes() []route {
	var (
		point  = []string{"version", "topic", "partition", "offset", "wait"}
		vertex = slices.Concat(point, []string{"analysis", "vertex"})
	)
	return []route{
		{"GET /v1/version", point, h.version},
		{"GET /v1/value", vertex, h.value},
		{"GET /v1/parent", vertex, h.parent},
		{"GET /v1/path", vertex, h.path},
		{"GET /v1/values", vertex, h.valuesByQuery},
		{"POST /v1/values", slices.Concat(point, []string{"analysis"}), h.valuesByBody},
		{"GET /v1/changes", point, h.changes},
		{"GET /v1/component", vertex, h.component},
		{"GET /v1/members", slices.Concat(vertex, []string{"after", "limit"}), h.members},
		{"POST /v1/leases", slices.Concat(point, []string{"ttl"}), h.lease},
		{"PUT /v1/leases/{id}", []string{"version", "wait", "ttl"}, h.renew},
		{"DELETE /v1/leases/{id}", nil, h.endLease},
		{"GET /v1/status", nil, h.status},
		{"GET /v1/activity", nil, h.activity},
		{"GET /v1/alerts", nil, h.alerts},
		{"GET /v1/dead-letters", nil, h.deadLetters},
	}
}

func newHandler(o Options, guard *guard) http.Handler {
	h := &handler{o, make(gate, maxRequests), make(gate, maxScans), make(gate, maxChangeLists), make(gate, maxBodies)}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", h.healthz)
	mux.HandleFunc("GET /readyz", h.readyz)
	mux.Handle("GET /metrics", promhttp.HandlerFor(o.Metrics, promhttp.HandlerOpts{MaxRequestsInFlight: 16}))
	mux.HandleFunc("GET /openapi.yaml", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/yaml")
		_, _ = w.Write(openAPI) // the client has gone
	})
	console.Register(mux)

	measure := newMeasure(o.Metrics)
	methods := map[string][]string{}
	for _, r := range h.routes() {
		method, path, _ := strings.Cut(r.pattern, " ")
		methods[path] = append(methods[path], method)
		mux.Handle(r.pattern, measure(path, guard.protect(h.serve(r))))
	}
	for path, allowed := range methods {
		mux.HandleFunc(path, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Allow", strings.Join(allowed, ", "))
			fail(w, problemf(http.StatusMethodNotAllowed, "wrong_method", "use %s", strings.Join(allowed, " or ")))
		})
	}
	mux.HandleFunc("/v1/", func(w http.ResponseWriter, _ *http.Request) {
		fail(w, problemf(http.StatusNotFound, "unknown_route", "there is no such route; /openapi.yaml lists them"))
	})
	if o.Config.HTTP.Profiling {
		mux.Handle("GET /debug/pprof/", guard.protect(http.HandlerFunc(pprof.Index)))
		mux.Handle("GET /debug/pprof/profile", guard.protect(http.HandlerFunc(pprof.Profile)))
		mux.Handle("GET /debug/pprof/trace", guard.protect(http.HandlerFunc(pprof.Trace)))
	}
	return guard.admit(mux)
}
