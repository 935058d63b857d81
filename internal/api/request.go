package api

import (
	"cmp"
	"maps"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// A version can be in Kafka a moment before a member serves it, so even a plain read waits a little.
	defaultWait       = time.Second
	defaultOffsetWait = 10 * time.Second
	maxWait           = 30 * time.Second
)

// A request reads its parameters. It remembers the first mistake in them.
type request struct {
	*http.Request
	query   url.Values
	mistake error
	gates   []gate // that it has entered
}

func (h *handler) serve(route route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, raw *http.Request) {
		r := newRequest(raw, route.params)
		defer r.leave()
		if err := r.enter(h.requests, 0); err != nil {
			fail(w, err)
		} else if body, err := route.answer(r); err != nil {
			fail(w, err)
		} else {
			reply(w, http.StatusOK, body)
		}
	})
}

// newRequest refuses unknown parameters: a misspelt version would read the last one.
func newRequest(raw *http.Request, known []string) *request {
	query, err := url.ParseQuery(raw.URL.RawQuery)
	r := &request{Request: raw, query: query}
	if err != nil {
		r.fail("the query is malformed (%v); percent-encode each value", err)
	}
	for _, name := range slices.Sorted(maps.Keys(query)) {
		if !slices.Contains(known, name) {
			r.fail("unknown parameter %.64q; this route takes: %s", name, cmp.Or(strings.Join(known, ", "), "none"))
		}
	}
	return r
}

func (r *request) fail(format string, args ...any) {
	if r.mistake == nil {
		r.mistake = problemf(http.StatusBadRequest, "bad_request", format, args...)
	}
}

// enter passes a gate, and stays inside until the answer is sent.
func (r *request) enter(g gate, patience time.Duration) error {
	if r.mistake != nil || slices.Contains(r.gates, g) {
		return r.mistake
	}
	if err := g.enter(r.Context(), patience); err != nil {
		return err
	}
	r.gates = append(r.gates, g)
	return nil
}

func (r *request) leave() {
	for _, g := range r.gates {
		g.leave()
	}
}

func (r *request) optional(name string) (text string, given bool) {
	if len(r.query[name]) > 1 {
		r.fail("%s is given %d times; give it once", name, len(r.query[name]))
	}
	return r.query.Get(name), r.query.Has(name)
}

func (r *request) required(name string) string {
	text, given := r.optional(name)
	if !given {
		r.fail("%s is missing; add the parameter", name)
	} else if text == "" {
		r.fail("%s is empty; give it a value", name)
	}
	return text
}

// subject returns the analysis and the vertex that are asked about.
func (r *request) subject() (analysis, vertex string) {
	analysis, vertex = r.required("analysis"), r.required("vertex")
	r.checkID(vertex)
	return analysis, vertex
}

func (r *request) checkID(vertex string) {
	if vertex == "" || len(vertex) > engine.MaxIDBytes || !utf8.ValidString(vertex) {
		r.fail("%.64q is not a vertex id; use 1 to %d bytes of UTF-8", vertex, engine.MaxIDBytes)
	}
}

func (r *request) number(name string, least, most int64) int64 {
	text := r.required(name)
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil || n < least || n > most {
		r.fail("%s is %.64q; use a whole number from %d to %d", name, text, least, most)
	}
	return n
}

func (r *request) duration(name string, otherwise, least, most time.Duration) time.Duration {
	text, given := r.optional(name)
	if !given {
		return otherwise
	}
	d, err := time.ParseDuration(text)
	if err != nil || d < least || d > most {
		r.fail("%s is %.64q; use a number with a unit (ms, s, m), from %v to %v", name, text, least, most)
	}
	return d
}

// point returns when to read, and how long to wait for that.
func (r *request) point() view.Point {
	var at view.Point
	wait := defaultWait
	if r.query.Has("version") {
		at.Version = new(engine.Version(r.number("version", 0, math.MaxInt64)))
	}
	if r.query.Has("topic") || r.query.Has("partition") || r.query.Has("offset") {
		at.After = &schemas.Source{
			Topic:     r.required("topic"),
			Partition: int32(r.number("partition", 0, math.MaxInt32)),
			Offset:    r.number("offset", 0, math.MaxInt64),
		}
		wait = defaultOffsetWait
	}
	if at.Version != nil && at.After != nil {
		r.fail("both a version and an offset are given; keep one of the two")
	}
	at.Deadline = time.Now().Add(r.duration("wait", wait, 0, maxWait))
	return at
}
