package kafka

import (
	"context"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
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

// ReadAll visits the committed records that a topic has now, in all partitions.
// It waits for the transactions that are open.
func ReadAll(ctx context.Context, dial Dial, role, topic string, visit func(*kgo.Record) error) error {
	client, err := dial(role, ExactReading()...)
	if err != nil {
		return err
	}
	defer client.Close()
	spans, err := Spans(ctx, client, topic)
	if err != nil {
		return err
	}
	starts, unreached := map[int32]kgo.Offset{}, map[int32]int64{}
	for partition, span := range spans[topic] {
		if span.Start < span.End {
			starts[partition], unreached[partition] = kgo.NewOffset().At(span.Start), span.End
		}
	}
	client.AddConsumePartitions(map[string]map[int32]kgo.Offset{topic: starts})
	return readUpTo(ctx, client, topic, unreached, visit)
}

func readUpTo(ctx context.Context, client *kgo.Client, topic string, unreached map[int32]int64, visit func(*kgo.Record) error) error {
	for len(unreached) > 0 {
		fetches := client.PollFetches(ctx)
		if err := fetches.Err(); err != nil {
			return fmt.Errorf("read topic %q: %w", topic, err)
		}
		for record := range fetches.RecordsAll() {
			end := unreached[record.Partition] // 0 once it is reached
			if record.Offset+1 >= end {
				delete(unreached, record.Partition)
			}
			if record.Offset >= end || record.Attrs.IsControl() {
				continue
			}
			if err := visit(record); err != nil {
				return err
			}
		}
	}
	return nil
}

func listed(offsets kadm.ListedOffsets, err error) (kadm.ListedOffsets, error) {
	if err != nil {
		return nil, err
	}
	return offsets, offsets.Error()
}

// Trim deletes the records of a topic's first partition that come before an offset.
func Trim(ctx context.Context, client *kgo.Client, topic string, before int64) error {
	var offsets kadm.Offsets
	offsets.AddOffset(topic, 0, before, -1)
	responses, err := kadm.NewClient(client).DeleteRecords(ctx, offsets)
	if err == nil {
		err = responses.Error()
	}
	if err != nil {
		return fmt.Errorf("trim topic %q: %w", topic, err)
	}
	return nil
}
