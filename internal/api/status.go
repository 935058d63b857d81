package api

import (
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/wording"
	"github.com/hopstream/hopstream/schemas"
)

// A Status is a member at a glance.
type Status struct {
	Name  string `json:"name"`
	State string `json:"state"`
	Ready bool   `json:"ready"`
	// The versions are nil while none can be read.
	Version      *engine.Version   `json:"version"`
	Oldest       *engine.Version   `json:"oldest"`
	Lag          int64             `json:"lag"`
	Vertices     int               `json:"vertices"`
	Edges        int               `json:"edges"`
	HistoryBytes int               `json:"history_bytes"`
	Leases       int               `json:"leases"`
	Analyses     []config.Analysis `json:"analyses"`
	Inputs       []view.Position   `json:"inputs"`
}

func (h *handler) status(*request) (any, error) {
	v := h.View.Status()
	s := &Status{
		Name: h.Config.Name, Lag: v.Lag, Vertices: v.Vertices, Edges: v.Edges, HistoryBytes: v.HistoryBytes,
		Leases: v.Leases, Analyses: v.Analyses, Inputs: v.Positions,
	}
	if s.Ready, s.State = h.Member.Readiness(); v.Readable {
		s.Version, s.Oldest = &v.Version, &v.Oldest
	}
	return s, nil
}

func (h *handler) activity(*request) (any, error) { return object{"samples": h.View.Activity()}, nil }

func (h *handler) deadLetters(*request) (any, error) {
	return object{"dead_letters": h.View.DeadLetters()}, nil
}

type alert struct {
	Time     time.Time       `json:"time"`
	Version  engine.Version  `json:"version"`
	Source   *schemas.Source `json:"source"`
	Analysis string          `json:"analysis"`
	Vertex   string          `json:"vertex"`
	State    string          `json:"state"`
	Value    value           `json:"value"`
	Path     path            `json:",embed"`
}

func (h *handler) alerts(*request) (any, error) {
	var alerts []alert
	for _, a := range h.View.Alerts() {
		alerts = append(alerts, alert{a.Time, a.Version, a.Source, a.Analysis, a.Vertex, wording.State(&a.Alert), value(a.Value), newPath(a.Path)})
	}
	return object{"alerts": alerts}, nil
}
