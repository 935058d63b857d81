package admin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// A Start is where to begin reading each partition.
type Start func(admin *kadm.Client, ctx context.Context, topics ...string) (kadm.ListedOffsets, error)

// ParseStart reads "earliest", "latest" or a time with its zone.
func ParseStart(text string) (Start, error) {
	switch text {
	case "earliest":
		return (*kadm.Client).ListStartOffsets, nil
	case "latest":
		return (*kadm.Client).ListCommittedOffsets, nil
	}
	at, err := time.Parse(time.RFC3339, text)
	if err != nil || at.UnixMilli() < 0 {
		return nil, fmt.Errorf("%q is no place to start; write earliest, latest, or a time since 1970 with its zone, as in 2026-03-01T00:00:00Z", text)
	}
	return func(admin *kadm.Client, ctx context.Context, topics ...string) (kadm.ListedOffsets, error) {
		return admin.ListOffsetsAfterMilli(ctx, at.UnixMilli(), topics...)
	}, nil
}

// StartAt chooses where inputs that have never been read will be read from: the
// given ones, or else all such. It returns the offsets, in words.
func (d *Deployment) StartAt(ctx context.Context, start Start, topics []string) ([]string, error) {
	return d.amend(ctx, func(ctx context.Context, before *store.State, next *store.Header) ([]string, error) {
		topics, err := d.unread(before, topics)
		if err == nil {
			err = d.checkSound(ctx, before)
		}
		if err != nil {
			return nil, err
		}
		offsets, err := start(d.admin, ctx, topics...)
		if err = cmp.Or(err, offsets.Error()); err != nil {
			return nil, fmt.Errorf("list the offsets of %q: %w", topics, err)
		}
		next.Deployment = d.cluster.Identified(before.Deployment)
		next.Positions = slices.DeleteFunc(next.Positions, func(p store.Position) bool { return slices.Contains(topics, p.Topic) })
		var chosen []string
		for _, o := range offsets.Offsets().Sorted() {
			next.Positions = append(next.Positions, store.Position{Topic: o.Topic, Partition: o.Partition, Offset: o.At, LeaderEpoch: -1})
			chosen = append(chosen, fmt.Sprintf("topic %q partition %d starts at offset %d", o.Topic, o.Partition, o.At))
		}
		return chosen, nil
	})
}

// unread lets a choice be corrected until the first owner has taken over.
func (d *Deployment) unread(state *store.State, chosen []string) ([]string, error) {
	read := func(topic string) bool {
		return state.Term > 0 && slices.ContainsFunc(state.Positions, func(p store.Position) bool { return p.Topic == topic })
	}
	topics := chosen
	if len(chosen) == 0 {
		topics = slices.DeleteFunc(d.cfg.InputTopics(), read)
	}
	if len(topics) == 0 || slices.ContainsFunc(topics, read) {
		return nil, kafka.Reset.Stopf("deployment %q is already reading these inputs, and moving them would skip or repeat records; %s", d.cfg.Name, cluster.StartOver)
	}
	return topics, nil
}

// checkSound keeps the new frame from covering up a loss that would stop the service.
func (d *Deployment) checkSound(ctx context.Context, state *store.State) error {
	group, err := d.cluster.GroupOffsets(ctx, d.client)
	if err != nil {
		return err
	}
	return d.cluster.CheckState(ctx, d.dial, state, group)
}
