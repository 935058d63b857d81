package kafka

import (
	"context"
	"fmt"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
)

// cursorFetchBytes lets a restore read at the network's speed. The default is 1 MiB.
const cursorFetchBytes = 8 << 20

// A Horizon is one of the two ends of a partition.
type Horizon int

const (
	// Stable is where the oldest open transaction begins.
	Stable Horizon = iota
	// Written is the high watermark. Reading up to it waits for open transactions.
	Written
)

// A Cursor reads the committed records of a topic's first partition.
type Cursor struct {
	client *kgo.Client
	topic  string
	next   int64
}

// OpenCursor starts at an offset, or at the oldest record if that comes later.
// For an offset beyond the end, the error is kerr.OffsetOutOfRange.
func OpenCursor(ctx context.Context, dial Dial, role, topic string, from int64) (*Cursor, error) {
	client, err := dial(role, append(ExactReading(), kgo.FetchMaxPartitionBytes(cursorFetchBytes))...)
	if err != nil {
		return nil, err
	}
	spans, err := Spans(ctx, client, topic)
	span := spans[topic][0]
	if err == nil && from > span.End {
		err = fmt.Errorf("offset %d is needed, but the topic ends at %d: %w", from, span.End, kerr.OffsetOutOfRange)
	}
	if err != nil {
		client.Close()
		return nil, err
	}
	c := &Cursor{client: client, topic: topic, next: max(from, span.Start)}
	client.AddConsumePartitions(map[string]map[int32]kgo.Offset{topic: {0: kgo.NewOffset().At(c.next)}})
	return c, nil
}

// Next returns the offset up to which all has been read.
func (c *Cursor) Next() int64 { return c.next }

// End asks where the partition ends now.
func (c *Cursor) End(ctx context.Context, horizon Horizon) (int64, error) {
	list := kadm.NewClient(c.client).ListCommittedOffsets
	if horizon == Written {
		list = kadm.NewClient(c.client).ListEndOffsets
	}
	ends, err := listed(list(ctx, c.topic))
	end, found := ends.Lookup(c.topic, 0)
	if err == nil && !found {
		err = kerr.UnknownTopicOrPartition
	}
	if err != nil {
		return 0, fmt.Errorf("find the end of topic %q: %w", c.topic, err)
	}
	return end.Offset, nil
}

// Poll waits for the cursor to move, and returns the records that it passed. It
// may be called again after the context has ended, but after no other error.
func (c *Cursor) Poll(ctx context.Context) ([]*kgo.Record, error) {
	fetches := c.client.PollFetches(ctx)
	if err := fetches.Err(); err != nil {
		return nil, fmt.Errorf("read topic %q: %w", c.topic, err)
	}
	var records []*kgo.Record
	for record := range fetches.RecordsAll() {
		if c.next = record.Offset + 1; !record.Attrs.IsControl() {
			records = append(records, record)
		}
	}
	return records, nil
}

// Close drops the connections.
func (c *Cursor) Close() { c.client.Close() }
