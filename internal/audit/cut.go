package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/kafkaclient"
)

// settleTimeout is how long a transaction gets to end. One that takes longer
// has lost its owner, and lies beyond the cut.
const settleTimeout = 10 * time.Second

// A cut is where the audit ends in each topic, while the deployment goes on.
//
// Its parts are taken in this order: the group's offsets, the results' end, the
// other outputs' ends, the inputs' ends. So every record below the group's offsets
// has its outcome within the cut, every record before one with a result does
// too, and every outcome has its record.
type cut struct {
	*reader
	committed map[string]map[int32]int64 // by the group
}

func takeCut(ctx context.Context, client *kafkaclient.Client, cfg *config.Config) (*cut, error) {
	c := &cut{reader: newReader(client), committed: map[string]map[int32]int64{}}
	for _, topic := range append(cfg.InputTopics(), cfg.ResultsTopic()) {
		if err := client.CheckTopic(ctx, topic); errors.Is(err, kafkaclient.ErrNoTopic) {
			return nil, fmt.Errorf("%w; give the audit the configuration of a deployment that has run", err)
		} else if err != nil {
			return nil, err
		}
	}
	if err := c.fetchCommitted(ctx, cfg.Name); err != nil {
		return nil, err
	}
	outputs := []string{cfg.ResultsTopic(), cfg.DeadLettersTopic()}
	if hasAlerts(cfg) {
		outputs = append(outputs, cfg.AlertsTopic())
	}
	if cfg.Output.Values {
		outputs = append(outputs, cfg.ValuesTopic())
	}
	for _, topic := range outputs {
		if err := c.addOutput(ctx, topic); err != nil {
			return nil, err
		}
	}
	for _, topic := range cfg.InputTopics() {
		if err := c.add(ctx, topic); err != nil {
			return nil, err
		}
	}
	return c, nil
}

func (c *cut) fetchCommitted(ctx context.Context, group string) error {
	return c.client.Ask(ctx, "fetch the offsets of the group "+group, func(ctx context.Context, admin *kadm.Client) error {
		offsets, err := admin.FetchOffsets(ctx, group)
		if errors.Is(err, kerr.GroupIDNotFound) {
			return nil
		}
		for topic, partitions := range offsets {
			c.committed[topic] = map[int32]int64{}
			for partition, offset := range partitions {
				c.committed[topic][partition] = offset.At
			}
		}
		return errors.Join(err, offsets.Error())
	})
}

// addOutput first lets the transaction in flight end: the group's offsets can
// be visible before its markers are. A topic that is missing counts as empty.
func (c *cut) addOutput(ctx context.Context, topic string) error {
	if err := c.client.CheckTopic(ctx, topic); errors.Is(err, kafkaclient.ErrNoTopic) {
		return nil
	}
	written, err := c.list(ctx, topic, (*kadm.Client).ListEndOffsets)
	if err != nil {
		return err
	}
	for tick, began := time.Tick(20*time.Millisecond), time.Now(); ; <-tick {
		err := c.add(ctx, topic)
		open := slices.ContainsFunc(c.all(topic), func(p *partition) bool { return p.End < written[p.number].Offset })
		if err != nil || !open || time.Since(began) > settleTimeout {
			return err
		}
	}
}

// add ends a topic at its last stable offsets, below which no transaction is open.
func (c *cut) add(ctx context.Context, topic string) error {
	starts, err := c.list(ctx, topic, (*kadm.Client).ListStartOffsets)
	if err != nil {
		return err
	}
	ends, err := c.list(ctx, topic, (*kadm.Client).ListCommittedOffsets)
	for number, end := range ends {
		c.open(topic, number, kafka.Span{Start: starts[number].Offset, End: end.Offset})
	}
	return err
}

type lister = func(*kadm.Client, context.Context, ...string) (kadm.ListedOffsets, error)

func (c *cut) list(ctx context.Context, topic string, list lister) (map[int32]kadm.ListedOffset, error) {
	var offsets kadm.ListedOffsets
	err := c.client.Ask(ctx, "list the offsets of "+topic, func(ctx context.Context, admin *kadm.Client) (err error) {
		// A partition has no offsets while its leader changes.
		for backoff := kafka.NewBackoff(20*time.Millisecond, 500*time.Millisecond); ; {
			if offsets, err = list(admin, ctx, topic); err == nil {
				err = offsets.Error()
			}
			if !kerr.IsRetriable(err) || backoff.Wait(ctx) != nil {
				return err
			}
		}
	})
	return offsets[topic], err
}

// first returns the one partition of an output topic that is written to.
func (c *cut) first(topic string) *partition {
	if p := c.partitions[topic][0]; p != nil {
		return p
	}
	return &partition{topic: topic}
}

// all returns the partitions of those topics that exist.
func (c *cut) all(topics ...string) (all []*partition) {
	for _, topic := range topics {
		for _, number := range slices.Sorted(maps.Keys(c.partitions[topic])) {
			all = append(all, c.partitions[topic][number])
		}
	}
	return all
}

// isCompacted reports whether records can vanish from the middle of a topic.
func (c *cut) isCompacted(ctx context.Context, topic string) (compacted bool, err error) {
	err = c.client.Ask(ctx, "describe the settings of "+topic, func(ctx context.Context, admin *kadm.Client) error {
		all, err := admin.DescribeTopicConfigs(ctx, topic)
		if err != nil {
			return err
		}
		settings, err := all.On(topic, nil)
		compacted = slices.ContainsFunc(settings.Configs, func(c kadm.Config) bool {
			return c.Key == "cleanup.policy" && c.MaybeValue() != "delete"
		})
		return errors.Join(err, settings.Err)
	})
	return compacted, err
}
