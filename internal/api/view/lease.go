package view

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"github.com/hopstream/hopstream/engine"
)

const maxLeases = 1024

// Why a lease is refused, for errors.Is.
var (
	ErrTooManyLeases = fmt.Errorf("this member holds %d leases already; end some, or let them expire", maxLeases)
	ErrUnknownLease  = errors.New("this member has no such lease: it was ended, has expired, went beyond http.leases, or is another member's; take a new one")
)

// A Lease keeps a version and all later ones readable.
type Lease struct {
	ID      string         `json:"id"`
	Version engine.Version `json:"version"`
	Expires time.Time      `json:"expires"`
}

// Lease takes a new lease. Its time to live is cut to the configured age.
func (v *View) Lease(ctx context.Context, at Point, ttl time.Duration) (Lease, error) {
	return v.hold(ctx, at, ttl, func(s *served, version engine.Version) (Lease, error) {
		if len(s.leases) >= maxLeases {
			return Lease{}, ErrTooManyLeases
		}
		return Lease{ID: rand.Text(), Version: version}, nil
	})
}

// Renew gives a lease a new time to live. Given a point with a version, it moves
// the lease there, which is the paper's release_history.
func (v *View) Renew(ctx context.Context, id string, to Point, ttl time.Duration) (Lease, error) {
	return v.hold(ctx, to, ttl, func(s *served, version engine.Version) (Lease, error) {
		lease, err := s.lease(id, v.now())
		if to.Version != nil {
			lease.Version = version
		}
		return lease, err
	})
}

func (v *View) hold(ctx context.Context, at Point, ttl time.Duration, choose func(*served, engine.Version) (Lease, error)) (Lease, error) {
	if _, _, err := v.await(ctx, at); err != nil {
		return Lease{}, err
	}
	v.mu.Lock()
	defer v.mu.Unlock()
	version, err := v.served.resolve(at) // again, as it may have been released since
	if err != nil {
		return Lease{}, err
	}
	lease, err := choose(v.served, version)
	if err != nil {
		return Lease{}, err
	}
	lease.Expires = v.now().Add(min(ttl, v.atMost.MaxAge))
	v.served.leases[lease.ID] = lease
	return lease, nil
}

// End ends a lease before its time.
func (v *View) End(id string) error {
	v.mu.Lock()
	defer v.mu.Unlock()
	if _, err := v.served.lease(id, v.now()); err != nil {
		return err
	}
	delete(v.served.leases, id)
	return nil
}

func (s *served) lease(id string, now time.Time) (Lease, error) {
	if s == nil || !now.Before(s.leases[id].Expires) {
		return Lease{}, ErrUnknownLease
	}
	return s.leases[id], nil
}
