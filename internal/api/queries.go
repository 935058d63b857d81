package api

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"

	"github.com/hopstream/hopstream/engine"
)

const (
	maxVertices  = 10_000
	maxBodyBytes = 1 << 20
)

// An object is the body of an answer.
type object map[string]any

// read answers a question at the version that the request names, and adds that version.
func (h *handler) read(r *request, question func(*engine.Reader, engine.Version) (object, error)) (any, error) {
	at := r.point()
	if r.mistake != nil {
		return nil, r.mistake
	}
	var answer struct {
		Version engine.Version `json:"version"`
		Rest    object         `json:",embed"`
	}
	err := h.View.Read(r.Context(), at, func(reader *engine.Reader, version engine.Version) (err error) {
		answer.Version = version
		answer.Rest, err = question(reader, version)
		return err
	})
	if errors.Is(err, engine.ErrUnknownAnalysis) {
		err = fmt.Errorf("%w %.200q; use one of: %s", engine.ErrUnknownAnalysis, r.query.Get("analysis"), h.analysisNames())
	}
	return &answer, err
}

func (h *handler) analysisNames() string {
	var names []string
	for _, a := range h.View.Status().Analyses {
		names = append(names, a.Name)
	}
	return strings.Join(names, ", ")
}

func (h *handler) version(r *request) (any, error) {
	return h.read(r, func(*engine.Reader, engine.Version) (object, error) { return nil, nil })
}

func (h *handler) value(r *request) (any, error) {
	analysis, vertex := r.subject()
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		v, err := reader.Value(version, analysis, vertex)
		return object{"value": value(v)}, err
	})
}

func (h *handler) parent(r *request) (any, error) {
	analysis, vertex := r.subject()
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		p, err := reader.Parent(version, analysis, vertex)
		return object{"parent": vertexOrNull(p.Vertex), "weight": value{Valid: p.Vertex != "", Number: p.Weight}}, err
	})
}

func (h *handler) path(r *request) (any, error) {
	analysis, vertex := r.subject()
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		v, err := reader.Value(version, analysis, vertex)
		var found engine.Path
		if v.Valid { // each call to the reader waits for an epoch, and holds up the next
			found, err = reader.Path(version, analysis, vertex)
		}
		p := newPath(found)
		return object{"value": value(v), "path": p.Steps, "path_truncated": p.Truncated}, err
	})
}

func (h *handler) valuesByQuery(r *request) (any, error) { return h.values(r, r.query["vertex"]) }

func (h *handler) valuesByBody(r *request) (any, error) {
	if err := r.enter(h.bodies, maxQueueing/2); err != nil { // the body must still be read in time
		return nil, err
	}
	var body struct {
		Vertices []string `json:"vertices"`
	}
	err := json.UnmarshalRead(http.MaxBytesReader(nil, r.Body, maxBodyBytes), &body, json.RejectUnknownMembers(true))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, problemf(http.StatusRequestEntityTooLarge, "too_large", "the body is over %d MiB; ask in several requests, with one version", maxBodyBytes>>20)
	}
	if err != nil {
		r.fail(`the body is malformed (%.200v); send {"vertices": ["a", "b"]}`, err)
	}
	return h.values(r, body.Vertices)
}

func (h *handler) values(r *request, vertices []string) (any, error) {
	analysis := r.required("analysis")
	if len(vertices) == 0 || len(vertices) > maxVertices {
		r.fail("%d vertices are given; give 1 to %d", len(vertices), maxVertices)
	}
	for _, vertex := range vertices {
		r.checkID(vertex)
	}
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		values := make(map[string]value, len(vertices))
		for _, vertex := range vertices {
			v, err := reader.Value(version, analysis, vertex)
			if err != nil {
				return nil, err
			}
			values[vertex] = value(v)
		}
		return object{"values": values}, nil
	})
}

func (h *handler) changes(r *request) (any, error) {
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		if err := r.enter(h.changeLists, maxQueueing); err != nil {
			return nil, err
		}
		found, err := reader.Changes(version)
		changes := make([]change, len(found))
		for i, c := range found {
			changes[i] = change{c.Analysis, c.Vertex, value(c.Old), value(c.New), vertexOrNull(c.Via)}
		}
		return object{"changes": changes}, err
	})
}
