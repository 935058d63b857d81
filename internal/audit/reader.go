package audit

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/kafkaclient"
)

// stallTimeout is how long to wait for records that are known to be there.
const stallTimeout = time.Minute

func readingOptions() []kgo.Opt {
	return append(kafka.ExactReading(),
		kgo.FetchMaxPartitionBytes(512<<10),
		// A partition that is resumed waits for the fetch in flight.
		kgo.FetchMaxWait(10*time.Millisecond),
		kgo.MetadataMinAge(50*time.Millisecond),
	)
}

// A reader lets each partition be read at its own pace. A partition is paused
// while it has records in hand, so it never holds more than a fetch or two.
type reader struct {
	client     *kafkaclient.Client
	partitions map[string]map[int32]*partition
	consuming  bool
}

func newReader(client *kafkaclient.Client) *reader {
	return &reader{client: client, partitions: map[string]map[int32]*partition{}}
}

// open must not be called once the reading has begun.
func (r *reader) open(topic string, number int32, span kafka.Span) {
	if r.partitions[topic] == nil {
		r.partitions[topic] = map[int32]*partition{}
	}
	r.partitions[topic][number] = &partition{Span: span, reader: r, topic: topic, number: number, fetched: span.Start}
}

func (r *reader) consume() {
	offsets := map[string]map[int32]kgo.Offset{}
	for topic, partitions := range r.partitions {
		offsets[topic] = map[int32]kgo.Offset{}
		for number, p := range partitions {
			if p.Start < p.End {
				offsets[topic][number] = kgo.NewOffset().At(p.Start)
			}
		}
	}
	r.client.AddConsumePartitions(offsets)
	r.consuming = true
}

// refill waits for more of one partition, and keeps what comes for the others.
func (r *reader) refill(ctx context.Context, wanted *partition) error {
	if !r.consuming {
		r.consume()
	}
	r.client.ResumeFetchPartitions(wanted.asSet())
	limited, cancel := context.WithTimeout(ctx, stallTimeout)
	defer cancel()
	for before := wanted.fetched; wanted.fetched == before; {
		fetches := r.client.PollFetches(limited)
		switch errs := fetches.Errors(); {
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(fetches.Err(), context.DeadlineExceeded):
			return r.client.Trouble("read "+wanted.topic, fmt.Errorf("no records for %v", stallTimeout))
		case len(errs) > 0:
			return fmt.Errorf("read %s partition %d: %w; if retention overtook the audit, run it again", errs[0].Topic, errs[0].Partition, errs[0].Err)
		}
		fetches.EachPartition(func(f kgo.FetchTopicPartition) { r.partitions[f.Topic][f.Partition].keep(f.Records) })
	}
	return nil
}

// A partition is read once, from its start up to the cut.
type partition struct {
	kafka.Span
	reader *reader
	topic  string
	number int32

	inHand  []*kgo.Record
	fetched int64 // the offset after the last that came
}

func (p *partition) asSet() map[string][]int32 { return map[string][]int32{p.topic: {p.number}} }

func (p *partition) keep(records []*kgo.Record) {
	for _, record := range records {
		if p.fetched = record.Offset + 1; !record.Attrs.IsControl() {
			p.inHand = append(p.inHand, record)
		}
	}
	if len(records) > 0 {
		p.reader.client.PauseFetchPartitions(p.asSet())
	}
}

// peek returns the next committed record if it is below limit, and else nil.
func (p *partition) peek(ctx context.Context, limit int64) (*kgo.Record, error) {
	limit = min(limit, p.End)
	for len(p.inHand) == 0 && p.fetched < limit {
		if err := p.reader.refill(ctx, p); err != nil {
			return nil, err
		}
	}
	if len(p.inHand) == 0 || p.inHand[0].Offset >= limit {
		return nil, nil
	}
	return p.inHand[0], nil
}

// take is peek, and moves past the record.
func (p *partition) take(ctx context.Context, limit int64) (*kgo.Record, error) {
	record, err := p.peek(ctx, limit)
	if record != nil {
		p.inHand = p.inHand[1:]
	}
	return record, err
}

// before takes the committed records below limit.
func (p *partition) before(ctx context.Context, limit int64) iter.Seq2[*kgo.Record, error] {
	return func(yield func(*kgo.Record, error) bool) {
		for {
			record, err := p.take(ctx, limit)
			if record == nil && err == nil || !yield(record, err) || err != nil {
				return
			}
		}
	}
}
