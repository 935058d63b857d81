package api

import (
	"slices"

	"github.com/hopstream/hopstream/engine"
)

const (
	defaultPageLength = 1000
	// MaxPageLength is the most members in one answer.
	MaxPageLength = 10_000
)

func (h *handler) component(r *request) (any, error) {
	analysis, vertex := r.subject()
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		size, err := reader.ComponentSize(version, analysis, vertex)
		if err != nil {
			return nil, err
		}
		label, err := reader.Value(version, analysis, vertex)
		return object{"component": value(label), "size": size}, err
	})
}

// members pages by id, which unlike the engine's order is the same on every member.
func (h *handler) members(r *request) (any, error) {
	analysis, vertex := r.subject()
	after, _ := r.optional("after")
	length := defaultPageLength
	if r.query.Has("limit") {
		length = int(r.number("limit", 1, MaxPageLength))
	}
	return h.read(r, func(reader *engine.Reader, version engine.Version) (object, error) {
		if err := h.scans.enter(r.Context(), maxQueueing); err != nil {
			return nil, err
		}
		defer h.scans.leave()
		p := page{after: after, length: length}
		err := reader.Members(version, analysis, vertex, p.offer)
		p.cut()
		return object{"size": p.offered, "members": p.ids, "next": vertexOrNull(p.last)}, err
	})
}

// A page collects the first ids after a given one, from ids in any order.
type page struct {
	after  string
	length int

	offered int
	ids     []string
	last    string // of the page, once there are more than fit
}

func (p *page) offer(id string) {
	p.offered++
	if id <= p.after || p.last != "" && id > p.last {
		return
	}
	if p.ids = append(p.ids, id); len(p.ids) == 2*p.length {
		p.cut()
	}
}

func (p *page) cut() {
	if slices.Sort(p.ids); len(p.ids) > p.length {
		p.ids, p.last = p.ids[:p.length], p.ids[p.length-1]
	}
}
