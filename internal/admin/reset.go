package admin

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// Reset deletes all that the deployment has written to Kafka, and begins a log
// that tells each member to empty its data directory. If it is cut short, the
// service stops at what is left, and it can be run again.
func (d *Deployment) Reset(ctx context.Context) error {
	topics, err := d.topicsToEmpty(ctx)
	if err != nil {
		return err
	}
	// The coordinator refuses this if a member has joined since we looked.
	if _, err := d.admin.DeleteGroup(ctx, d.cfg.Name); err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return fmt.Errorf("delete group %q: %w", d.cfg.Name, err)
	}
	for _, topic := range topics {
		if err := cluster.Recreate(ctx, d.client, topic); err != nil {
			return err
		}
	}
	if d.cluster, err = cluster.Survey(ctx, d.cfg, d.dial); err != nil {
		return err
	}
	_, err = d.amend(ctx, func(_ context.Context, before *store.State, next *store.Header) ([]string, error) {
		if before.Seq > 0 {
			return nil, errors.New("a member has run during the reset; stop it, and reset again")
		}
		next.Deployment = d.cluster.Identified(&store.Deployment{Reset: true})
		return []string{"reset"}, nil
	})
	return err
}

// topicsToEmpty begins with the results and ends with the changelog. While only
// one of the two is new, the service stops.
func (d *Deployment) topicsToEmpty(ctx context.Context) ([]string, error) {
	topics := []string{d.cfg.ResultsTopic(), d.cfg.DeadLettersTopic(), d.cfg.AlertsTopic()}
	// A deployment that keeps no values needs no access to their topic.
	switch _, err := kafka.Identify(ctx, d.client, d.cfg.ValuesTopic()); {
	case err == nil:
		topics = append(topics, d.cfg.ValuesTopic())
	case !errors.Is(err, kerr.TopicAuthorizationFailed):
		return nil, err
	}
	return append(topics, d.cfg.SnapshotsTopic(), d.cfg.ChangelogTopic()), nil
}

// ResetLocal empties a data directory that no process is using.
func ResetLocal(path string) error {
	return withLock(path, store.Clear)
}
