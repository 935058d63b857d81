package resend

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/tail"
)

const progressFormat = 1

// A progress says how far the dead letters of one topic have been sent again.
// It is kept in a compacted topic, by that topic's name. A group's offsets
// would expire after a week, and everything would then be sent twice.
type progress struct {
	Format int `json:"format"`
	// TopicID tells the dead-letter topic from an earlier one of its name.
	TopicID string `json:"topic_id"`
	// Next is the first offset to look at, by its partition.
	Next map[int32]int64 `json:"next"`
}

// start looks up the topics, and reads the progress. Unless this is a dry run
// it first fences any other call, whose last transaction is then settled.
func (r *resender) start(ctx context.Context) error {
	letters, err := r.describe(ctx, r.cfg.DeadLettersTopic(), "check name in the configuration")
	if err != nil {
		return err
	}
	target, err := r.describe(ctx, r.To.Topic, "create it first, as hopstream never creates an input topic")
	if err != nil {
		return err
	}
	r.partitions = int32(len(target.Partitions))
	r.progress = progress{Format: progressFormat, TopicID: letters.ID.String(), Next: map[int32]int64{}}
	if !r.DryRun {
		if _, _, err := r.client.ProducerID(ctx); err != nil {
			return r.client.Trouble("start the transactions of "+transactionalID(r.cfg), err)
		}
	}
	return r.readProgress(ctx)
}

func (r *resender) describe(ctx context.Context, topic, remedy string) (detail kadm.TopicDetail, _ error) {
	if err := r.client.CheckTopic(ctx, topic); errors.Is(err, kafkaclient.ErrNoTopic) {
		return detail, fmt.Errorf("%w; %s", err, remedy)
	} else if err != nil {
		return detail, err
	}
	err := r.client.Ask(ctx, "look up the topic "+topic, func(ctx context.Context, admin *kadm.Client) error {
		details, err := admin.ListTopics(ctx, topic)
		if detail = details[topic]; err == nil && len(detail.Partitions) == 0 {
			err = kerr.UnknownTopicOrPartition
		}
		return err
	})
	return detail, err
}

func (r *resender) readProgress(ctx context.Context) error {
	topic := r.cfg.ResentTopic()
	err := tail.Records(ctx, r.cfg, topic, func(record *kgo.Record) error {
		if string(record.Key) != r.From {
			return nil
		}
		var stored progress
		if err := json.Unmarshal(record.Value, &stored); err != nil || stored.Format != progressFormat || stored.Next == nil {
			return fmt.Errorf("%s, offset %d, is not in format %d; use the version of hopstream that wrote it", topic, record.Offset, progressFormat)
		}
		if stored.TopicID == r.progress.TopicID {
			r.progress = stored
		}
		return nil
	})
	if errors.Is(err, kafkaclient.ErrNoTopic) {
		return nil // nothing was ever sent
	}
	return err
}

func (r *resender) createProgressTopic(ctx context.Context) error {
	topic := r.cfg.ResentTopic()
	if err := r.client.CheckTopic(ctx, topic); !errors.Is(err, kafkaclient.ErrNoTopic) {
		return err
	}
	return r.client.Ask(ctx, "create the topic "+topic, func(ctx context.Context, admin *kadm.Client) error {
		const brokersDefault = -1
		_, err := admin.CreateTopic(ctx, 1, brokersDefault, map[string]*string{"cleanup.policy": new("compact")}, topic)
		if errors.Is(err, kerr.TopicAlreadyExists) {
			return nil
		}
		return err
	})
}

func (r *resender) progressRecord() *kgo.Record {
	value, _ := json.Marshal(r.progress) // numbers and text always marshal
	return &kgo.Record{Topic: r.cfg.ResentTopic(), Key: []byte(r.From), Value: value}
}
