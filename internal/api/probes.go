package api

import (
	"fmt"
	"net/http"
)

func (h *handler) healthz(w http.ResponseWriter, _ *http.Request) {
	if err := h.Member.Liveness(); err != nil {
		probe(w, false, err.Error())
	} else {
		probe(w, true, "ok")
	}
}

func (h *handler) readyz(w http.ResponseWriter, _ *http.Request) {
	ready, state := h.Member.Readiness()
	probe(w, ready, state)
}

func probe(w http.ResponseWriter, good bool, text string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	if !good {
		w.WriteHeader(http.StatusServiceUnavailable)
	}
	fmt.Fprintln(w, text)
}
