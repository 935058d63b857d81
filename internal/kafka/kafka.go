// Package kafka holds what the consumer, the producer and the pipeline share
// in talking to a cluster: what to do about each error, how long to wait before
// trying again, and how to read a partition to its end. It knows nothing of the
// configuration, and builds no client: it is handed one, or a [Dial].
package kafka

import (
	"context"
	"time"

	"github.com/cenkalti/backoff/v5"
	"github.com/twmb/franz-go/pkg/kgo"
)

// A Dial returns a new client of the cluster, with the given options on top of
// the deployment's own. No two open clients have the same role.
type Dial = func(role string, opts ...kgo.Opt) (*kgo.Client, error)

// A Backoff spaces out attempts, ever wider.
type Backoff struct {
	delays backoff.ExponentialBackOff
}

// NewBackoff returns delays that double from first to last, with jitter.
func NewBackoff(first, last time.Duration) *Backoff {
	return &Backoff{backoff.ExponentialBackOff{InitialInterval: first, MaxInterval: last, Multiplier: 2, RandomizationFactor: 0.25}}
}

// Wait sleeps for the next delay. It fails if the context ends first.
func (b *Backoff) Wait(ctx context.Context) error {
	select {
	case <-time.After(b.delays.NextBackOff()):
		return ctx.Err()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// Reset goes back to the first delay.
func (b *Backoff) Reset() { b.delays.Reset() }
