package api

import (
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestRequestsBeyondTheLimitAreTurnedAway(t *testing.T) {
	h := &handler{requests: make(gate, 1)}
	ask := func(answer func(*request) (any, error)) *httptest.ResponseRecorder {
		w := httptest.NewRecorder()
		h.serve(route{answer: answer}).ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
		return w
	}
	nothing := func(*request) (any, error) { return nil, nil }
	ask(func(*request) (any, error) {
		if w := ask(nothing); w.Code != http.StatusServiceUnavailable || w.Header().Get("Retry-After") == "" {
			t.Errorf("a second request got %d and %v", w.Code, w.Header())
		}
		return nil, errBusy
	})
	if w := ask(nothing); w.Code != http.StatusOK {
		t.Errorf("got %d after the first had ended", w.Code)
	}
}
