package pipeline

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// probeInterval is how often a standby asks where the changelog ends. Silence
// alone could be an idle owner or a dead connection.
const probeInterval = 500 * time.Millisecond

// standBy follows the changelog until this member is the owner. The election
// interrupts no restore, as the owner needs the same graph.
func (r *replica) standBy(ctx context.Context) (*consumer.Tenure, error) {
	var tenure *consumer.Tenure
	var groupErr error
	waiting, endWait := context.WithCancel(ctx)
	decided := make(chan struct{})
	go func() {
		defer close(decided)
		defer endWait()
		tenure, groupErr = r.awaitElection(waiting)
	}()

	err := r.keepUp(ctx, waiting)
	endWait()
	if <-decided; err != nil {
		return nil, err
	}
	return tenure, groupErr
}

// keepUp lasts as long as the waiting.
func (r *replica) keepUp(ctx, waiting context.Context) (err error) {
	backoff := kafka.NewBackoff(100*time.Millisecond, 30*time.Second)
	for err == nil && waiting.Err() == nil {
		asked := time.Now()
		switch err = r.catchUp(ctx, kafka.Stable); {
		case err == nil:
			r.view.confirm(asked)
			r.tidy()
			err = r.follow(waiting)
		case errors.Is(err, errNoCopy):
			r.noteRetry("serve", fmt.Errorf("%w; waiting for an owner to copy its graph again", err))
			err, _ = nil, backoff.Wait(waiting) // the loop sees the waiting end
		}
	}
	return err
}

// follow takes frames in as they are committed, until the next probe.
func (r *replica) follow(ctx context.Context) (err error) {
	ctx, cancel := context.WithTimeout(ctx, probeInterval)
	defer cancel()
	for err == nil && r.graph != nil {
		err = r.poll(ctx)
	}
	switch {
	case errors.Is(err, ctx.Err()):
		return nil
	case errors.Is(err, store.ErrGap):
		r.stopFollowing() // catchUp meets it again, and restores
		return nil
	}
	return r.explain(err)
}
