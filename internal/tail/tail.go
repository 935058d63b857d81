// Package tail reads what a deployment has committed: results, alerts and dead letters.
package tail

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkaclient"
)

// stallTimeout is how long to wait for records that are known to be there.
const stallTimeout = 15 * time.Second

// Options say which part of a topic to read. By default that is all that was
// committed when the reading began.
type Options struct {
	// FromEnd skips what was committed before.
	FromEnd bool
	// Follow waits for more at the end, until the context is cancelled or the
	// visitor returns an error.
	Follow bool
	// JSON prints alerts as JSON lines, like all else, and not as sentences.
	JSON bool
	// Waiting, if set, is called before each wait for records. An error ends the reading.
	Waiting func() error
}

// A reader reads one topic's committed records, outside any group.
type reader struct {
	client  *kafkaclient.Client
	topic   string
	options Options
	// ends holds the end of each partition that has not been read up to it.
	ends map[int32]int64
}

func read(ctx context.Context, cfg *config.Config, topic string, options Options, visit func(*kgo.Record) error) error {
	client, err := kafkaclient.Connect(ctx, cfg.Kafka,
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.KeepControlRecords(),                    // a partition's last offset is usually a transaction's marker
		kgo.ConsumeResetOffset(kgo.NoResetOffset()), // say so if retention overtakes the reader
	)
	if err != nil {
		return err
	}
	defer client.Close()
	r := reader{client: client, topic: topic, options: options, ends: map[int32]int64{}}
	if err := r.start(ctx); err != nil {
		return err
	}
	for options.Follow || len(r.ends) > 0 {
		fetches, err := r.poll(ctx)
		if err != nil {
			return err
		}
		for record := range fetches.RecordsAll() {
			if !r.wants(record) {
				continue
			}
			if err := visit(record); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) start(ctx context.Context) error {
	if err := r.client.CheckTopic(ctx, r.topic); errors.Is(err, kafkaclient.ErrNoTopic) {
		return fmt.Errorf("%w; check name in the configuration, or start 'hopstream run', which creates it", err)
	} else if err != nil {
		return err
	}
	var starts, ends kadm.ListedOffsets
	err := r.client.Ask(ctx, "list the offsets of "+r.topic, func(ctx context.Context, admin *kadm.Client) (err error) {
		if starts, err = admin.ListStartOffsets(ctx, r.topic); err != nil {
			return err
		}
		ends, err = admin.ListCommittedOffsets(ctx, r.topic)
		return errors.Join(err, starts.Error(), ends.Error())
	})
	if err != nil {
		return err
	}
	if r.options.FromEnd {
		starts = ends
	}
	offsets := map[int32]kgo.Offset{}
	for partition, start := range starts[r.topic] {
		offsets[partition] = kgo.NewOffset().At(start.Offset)
		if end := ends[r.topic][partition].Offset; end > start.Offset {
			r.ends[partition] = end
		}
	}
	r.client.AddConsumePartitions(map[string]map[int32]kgo.Offset{r.topic: offsets})
	return nil
}

func (r *reader) poll(ctx context.Context) (kgo.Fetches, error) {
	if r.options.Waiting != nil {
		if err := r.options.Waiting(); err != nil {
			return nil, err
		}
	}
	limited := ctx
	if !r.options.Follow {
		var cancel context.CancelFunc
		limited, cancel = context.WithTimeout(ctx, stallTimeout)
		defer cancel()
	}
	fetches := r.client.PollFetches(limited)
	switch err := fetches.Err(); {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case errors.Is(err, context.DeadlineExceeded):
		return nil, r.client.Trouble("read "+r.topic, fmt.Errorf("no records for %v", stallTimeout))
	case err != nil:
		return nil, r.client.Trouble("read "+r.topic, err)
	}
	return fetches, nil
}

// wants notes how far a partition has been read, and reports whether the record is to be visited.
func (r *reader) wants(record *kgo.Record) bool {
	end := r.ends[record.Partition] // 0 once it is reached
	if record.Offset+1 >= end {
		delete(r.ends, record.Partition)
	}
	return !record.Attrs.IsControl() && (r.options.Follow || record.Offset < end)
}
