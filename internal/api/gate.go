package api

import (
	"context"
	"net/http"
	"time"
)

// The limits on requests at once. The probes and the metrics are outside them.
const (
	maxRequests    = 1024
	maxScans       = 1 // each keeps a core busy
	maxChangeLists = 4 // each can be as large as the graph
	maxBodies      = 64
)

// maxQueueing is how long a request waits at a gate.
const maxQueueing = 10 * time.Second

var errBusy = problemf(http.StatusServiceUnavailable, "busy", "this member is answering too many such requests; try again, or ask a standby")

// A gate admits as many requests at once as its capacity.
type gate chan struct{}

func (g gate) enter(ctx context.Context, patience time.Duration) error {
	select {
	case g <- struct{}{}:
		return nil
	default:
	}
	select {
	case g <- struct{}{}:
		return nil
	case <-time.After(patience):
	case <-ctx.Done():
	}
	return errBusy
}

func (g gate) leave() { <-g }
