package kafka

import (
	"context"
	"fmt"
	"iter"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// ExactReading returns the options of a client that must miss no committed
// record and see no other.
func ExactReading() []kgo.Opt {
	return []kgo.Opt{
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		// A partition may end in a transaction's marker. Without it we would
		// never know that we have reached the end.
		kgo.KeepControlRecords(),
		// The default skips or repeats records without a word.
		kgo.ConsumeResetOffset(kgo.NoResetOffset()),
		// A partition that is added to the client waits for the fetch in flight.
		kgo.FetchMaxWait(500 * time.Millisecond),
	}
}

// A Span is the offsets that a partition holds: from Start up to, and without, End.
type Span struct{ Start, End int64 }

// Spans returns the span of each partition of the topics, up to its high watermark.
func Spans(ctx context.Context, client *kgo.Client, topics ...string) (map[string]map[int32]Span, error) {
	admin := kadm.NewClient(client)
	ends, err := listed(admin.ListEndOffsets(ctx, topics...))
	if err != nil {
		return nil, fmt.Errorf("list the end offsets of %q: %w", topics, err)
	}
	starts, err := listed(admin.ListStartOffsets(ctx, topics...))
	if err != nil {
		return nil, fmt.Errorf("list the start offsets of %q: %w", topics, err)
	}
	spans := map[string]map[int32]Span{}
	for topic, partitions := range ends {
		spans[topic] = map[int32]Span{}
		for partition, end := range partitions {
			spans[topic][partition] = Span{Start: starts[topic][partition].Offset, End: end.Offset}
		}
	}
	return spans, nil
}

func listed(offsets kadm.ListedOffsets, err error) (kadm.ListedOffsets, error) {
	if err != nil {
		return nil, err
	}
	return offsets, offsets.Error()
}

// FromStart makes ReadToEnd begin with the oldest record that is left.
const FromStart = -1

// ReadToEnd yields the committed records of a topic's first partition, from an
// offset up to the high watermark as it is now. If the partition does not hold
// that offset, the error is kerr.OffsetOutOfRange.
func ReadToEnd(ctx context.Context, dial Dial, topic string, from int64) iter.Seq2[*kgo.Record, error] {
	return func(yield func(*kgo.Record, error) bool) {
		client, err := dial("scan", ExactReading()...)
		if err == nil {
			defer client.Close()
			err = readToEnd(ctx, client, topic, from, func(r *kgo.Record) bool { return yield(r, nil) })
		}
		if err != nil {
			yield(nil, fmt.Errorf("read topic %q: %w", topic, err))
		}
	}
}

func readToEnd(ctx context.Context, client *kgo.Client, topic string, next int64, yield func(*kgo.Record) bool) error {
	spans, err := Spans(ctx, client, topic)
	if err != nil {
		return err
	}
	span := spans[topic][0]
	if next == FromStart {
		next = span.Start
	}
	if next < span.Start || next > span.End {
		return fmt.Errorf("offset %d is needed, but the topic starts at %d and ends at %d: %w", next, span.Start, span.End, kerr.OffsetOutOfRange)
	}
	client.AddConsumePartitions(map[string]map[int32]kgo.Offset{topic: {0: kgo.NewOffset().At(next)}})
	for next < span.End {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return err
		}
		for record := range fetches.RecordsAll() {
			if !record.Attrs.IsControl() && !yield(record) {
				return nil
			}
			next = record.Offset + 1
		}
	}
	return nil
}
