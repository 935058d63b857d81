package api

import "time"

const (
	defaultTTL = time.Minute
	maxTTL     = 24 * time.Hour
)

func (r *request) ttl() time.Duration { return r.duration("ttl", defaultTTL, time.Millisecond, maxTTL) }

func (h *handler) lease(r *request) (any, error) {
	at, ttl := r.point(), r.ttl()
	if r.mistake != nil {
		return nil, r.mistake
	}
	return h.View.Lease(r.Context(), at, ttl)
}

func (h *handler) renew(r *request) (any, error) {
	at, ttl := r.point(), r.ttl()
	if r.mistake != nil {
		return nil, r.mistake
	}
	return h.View.Renew(r.Context(), r.PathValue("id"), at, ttl)
}

func (h *handler) endLease(r *request) (any, error) { return object{}, h.View.End(r.PathValue("id")) }
