package admin

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// Gaps says what AcceptGaps would accept.
func (d *Deployment) Gaps(ctx context.Context) ([]string, error) { return d.preview(ctx, d.bridge) }

// AcceptGaps makes the deployment go on, with its graph and its versions, from
// what the topics still hold. It returns what it has accepted.
func (d *Deployment) AcceptGaps(ctx context.Context) ([]string, error) { return d.amend(ctx, d.bridge) }

func (d *Deployment) bridge(ctx context.Context, before *store.State, next *store.Header) ([]string, error) {
	if before.Seq == 0 {
		return nil, nil
	}
	gaps := d.adoptRecreated(before.Deployment, next)
	spans, err := kafka.Spans(ctx, d.client, d.cfg.InputTopics()...)
	if err != nil {
		return nil, err
	}
	next.Positions = d.cluster.Positions(next.Positions, spans)
	for i, p := range next.Positions {
		if span, isInput := spans[p.Topic][p.Partition]; isInput {
			gap, err := d.moveIntoSpan(ctx, &next.Positions[i], span)
			if err != nil {
				return nil, err
			}
			gaps = append(gaps, gap...)
		}
	}
	ahead, err := d.groupAhead(ctx, before)
	return append(gaps, ahead...), err
}

func (d *Deployment) adoptRecreated(stored *store.Deployment, next *store.Header) (gaps []string) {
	next.Deployment = d.cluster.Identified(stored)
	for _, topic := range d.cluster.Recreated(stored) {
		effect := fmt.Sprintf("it lacks the results up to version %d", next.Version)
		if _, input := d.cfg.Input(topic); input {
			effect = "what the old one had left is skipped, and the new one is read from its oldest record"
		}
		gaps = append(gaps, fmt.Sprintf("topic %q was created again: %s", topic, effect))
		next.Positions = slices.DeleteFunc(next.Positions, func(p store.Position) bool { return p.Topic == topic })
	}
	return gaps
}

func (d *Deployment) moveIntoSpan(ctx context.Context, p *store.Position, span kafka.Span) ([]string, error) {
	kept, err := d.keptUpTo(ctx, p)
	if err != nil {
		return nil, err
	}
	was, now := p.Offset, max(min(kept, span.End), span.Start)
	if now == was {
		return nil, nil
	}
	p.Offset, p.LeaderEpoch = now, -1
	if now > was {
		return []string{fmt.Sprintf("topic %q partition %d: offsets %d to %d were deleted unread, and are skipped", p.Topic, p.Partition, was, now-1)}, nil
	}
	return []string{fmt.Sprintf("topic %q partition %d: offsets %d to %d were lost after they were read; their effects stay, and reading resumes at %[3]d",
		p.Topic, p.Partition, now, was-1)}, nil
}

// keptUpTo returns how much of what was read the partition still has. It may
// have been truncated, and have grown past our position again.
func (d *Deployment) keptUpTo(ctx context.Context, p *store.Position) (int64, error) {
	if p.LeaderEpoch < 0 {
		return p.Offset, nil
	}
	ends, err := d.admin.OffsetForLeaderEpoch(ctx, kadm.OffsetForLeaderEpochRequest{p.Topic: {p.Partition: p.LeaderEpoch}})
	end := ends[p.Topic][p.Partition]
	if err = cmp.Or(err, end.Err); err != nil {
		return 0, fmt.Errorf("check topic %q partition %d for truncation: %w", p.Topic, p.Partition, err)
	}
	if end.EndOffset < 0 {
		return p.Offset, nil
	}
	return min(p.Offset, end.EndOffset), nil
}

// groupAhead only reports. Any frame's commit puts the group's offsets back.
func (d *Deployment) groupAhead(ctx context.Context, state *store.State) (gaps []string, err error) {
	group, err := d.cluster.GroupOffsets(ctx, d.client)
	for _, o := range d.cluster.Ahead(group, state.Positions) {
		gaps = append(gaps, fmt.Sprintf("topic %q partition %d: the group's offset %d is ahead of the changelog, and is moved back", o.Topic, o.Partition, o.At))
	}
	return gaps, err
}
