package api

import (
	"math"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/hopstream/hopstream/engine"
)

// A value is written as in a result.
type value engine.Value

func (v value) MarshalJSONTo(e *jsontext.Encoder) error {
	switch {
	case !v.Valid:
		return e.WriteToken(jsontext.Null)
	case v.Label != "":
		return e.WriteToken(jsontext.String(v.Label))
	case math.IsInf(v.Number, 1):
		return e.WriteToken(jsontext.String("Infinity"))
	case math.IsInf(v.Number, -1):
		return e.WriteToken(jsontext.String("-Infinity"))
	}
	return e.WriteToken(jsontext.Float(v.Number))
}

// A vertexOrNull is null when it is empty.
type vertexOrNull string

func (v vertexOrNull) MarshalJSONTo(e *jsontext.Encoder) error {
	return value{Valid: v != "", Label: string(v)}.MarshalJSONTo(e)
}

type change struct {
	Analysis string       `json:"analysis"`
	Vertex   string       `json:"vertex"`
	Old      value        `json:"old"`
	New      value        `json:"new"`
	Via      vertexOrNull `json:"via"`
}

// A path is written as in an alert.
type path struct {
	Steps     []step `json:"path"`
	Truncated bool   `json:"path_truncated"`
}

type step struct {
	Vertex string `json:"vertex"`
	Weight value  `json:"weight"`
}

func newPath(p engine.Path) path {
	steps := make([]step, len(p.Steps))
	for i, s := range p.Steps {
		steps[i] = step{s.Vertex, value{Valid: i > 0 || p.Truncated, Number: s.Weight}}
	}
	return path{steps, p.Truncated}
}
