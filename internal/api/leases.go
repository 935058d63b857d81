package api

import "time"

const (
	defaultTTL = time.Minute
	maxTTL     = 24 * time.Hour
)

func (r *request) ttl() time.Duration { return r.duration("ttl", defaultTTL, time.Millisecond, maxTTL) }

func (h *handler) lease(r *request) (any, error) {
	ttl := r.ttl()
	at, ctx, cancel := r.point()
	defer cancel()
	if r.mistake != nil {
		return nil, r.mistake
	}
	return h.View.Lease(ctx, at, ttl)
}

func (h *handler) renew(r *request) (any, error) {
	ttl := r.ttl()
	at, ctx, cancel := r.point()
	defer cancel()
	if r.mistake != nil {
		return nil, r.mistake
	}
	return h.View.Renew(ctx, r.PathValue("id"), at.Version, ttl)
}

func (h *handler) endLease(r *request) (any, error) { return object{}, h.View.End(r.PathValue("id")) }
