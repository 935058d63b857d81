package api

import (
	"errors"
	"fmt"
	"net/http"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
)

// A Problem is the body of every failure.
type Problem struct { //nolint:errname // named as in openapi.yaml
	Status int `json:"-"`
	// Code is stable, and Message is for people.
	Code    string `json:"error"`
	Message string `json:"message"`
	// Oldest comes with a released version.
	Oldest *engine.Version `json:"oldest,omitzero"`
}

func (p *Problem) Error() string { return p.Message }

func problemf(status int, code, format string, args ...any) *Problem {
	return &Problem{Status: status, Code: code, Message: fmt.Sprintf(format, args...)}
}

var problems = []struct {
	cause  error
	status int
	code   string
}{
	{engine.ErrNotComponents, http.StatusBadRequest, "not_components"},
	{engine.ErrUnknownAnalysis, http.StatusNotFound, "unknown_analysis"},
	{view.ErrUnknownTopic, http.StatusNotFound, "unknown_topic"},
	{view.ErrUnknownLease, http.StatusNotFound, "unknown_lease"},
	{view.ErrFutureVersion, http.StatusNotFound, "future_version"},
	{view.ErrTooManyLeases, http.StatusTooManyRequests, "too_many_leases"},
	{view.ErrUnavailable, http.StatusServiceUnavailable, "unavailable"},
	{view.ErrFutureOffset, http.StatusGatewayTimeout, "future_offset"},
}

func problemOf(err error) *Problem {
	if p, ok := errors.AsType[*Problem](err); ok {
		return p
	}
	if released, ok := errors.AsType[*view.ReleasedError](err); ok {
		return &Problem{http.StatusGone, "released", err.Error(), &released.Oldest}
	}
	for _, p := range problems {
		if errors.Is(err, p.cause) {
			return problemf(p.status, p.code, "%v", err)
		}
	}
	return problemf(http.StatusInternalServerError, "internal", "%v; this is a bug: please report it", err)
}

func fail(w http.ResponseWriter, err error) {
	p := problemOf(err)
	if p.Status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	reply(w, p.Status, p)
}

// reply holds no lock of the graph, so a slow client slows only itself.
func reply(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	if json.MarshalWrite(w, body, jsontext.AllowInvalidUTF8(true), json.Deterministic(true)) == nil { // or the client has gone
		fmt.Fprintln(w)
	}
}
