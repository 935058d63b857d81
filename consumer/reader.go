package consumer

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
)

// fetchBytes bounds a fetch from one broker, before decompression. The client
// holds one of them for each broker, ahead of Poll.
const fetchBytes = 4 << 20

// A Partition names one input partition.
type Partition struct {
	Topic  string
	Number int32
}

// A Fetch is the next records of one partition, in order. It includes the
// markers that end transactions, so that the offset can move past them.
type Fetch struct {
	Partition
	Records []*kgo.Record
	// End is the offset up to which the partition could be read.
	End int64
}

// A Reader reads the committed records of every input partition, and skips none.
type Reader struct {
	client    *kgo.Client
	next      map[Partition]int64
	closed    chan struct{}
	following sync.WaitGroup
}

// Read starts reading at the given offsets, and a partition that has none at 0.
// It picks up partitions as they are added. One Reader is open at a time.
func (t *Tenure) Read(ctx context.Context, from map[string]map[int32]kgo.EpochOffset) (*Reader, error) {
	client, err := t.config.Dial("reader", append(kafka.ExactReading(), kgo.FetchMaxBytes(fetchBytes))...)
	if err != nil {
		return nil, err
	}
	r := &Reader{client: client, next: map[Partition]int64{}, closed: make(chan struct{})}
	for topic, partitions := range from {
		for number, at := range partitions {
			r.next[Partition{topic, number}] = at.Offset
		}
	}
	if err := r.checkSpans(ctx, t.config.Topics); err != nil {
		client.Close()
		return nil, err
	}
	r.following.Go(func() { r.follow(t, from) })
	return r, nil
}

// checkSpans refuses an offset that its partition does not hold, and says why.
func (r *Reader) checkSpans(ctx context.Context, topics []string) error {
	spans, err := kafka.Spans(ctx, r.client, topics...)
	for topic, partitions := range spans {
		for number, span := range partitions {
			partition := Partition{topic, number}
			switch next := r.next[partition]; {
			case next < span.Start:
				return expired(partition, next, span.Start)
			case next > span.End:
				return truncated(partition, next, span.End)
			}
		}
	}
	return err
}

// follow keeps the client reading every partition of the assignment.
func (r *Reader) follow(t *Tenure, from map[string]map[int32]kgo.EpochOffset) {
	reading := map[string]int32{}
	for {
		added := map[string]map[int32]kgo.Offset{}
		for topic, count := range t.claim.Load().partitionCounts {
			for ; reading[topic] < count; reading[topic]++ {
				if added[topic] == nil {
					added[topic] = map[int32]kgo.Offset{}
				}
				added[topic][reading[topic]] = startAt(from[topic], reading[topic])
			}
		}
		r.client.AddConsumePartitions(added)
		select {
		case <-t.renewed:
		case <-r.closed:
			return
		}
	}
}

// startAt passes the leader epoch on, by which the client notices truncation.
func startAt(from map[int32]kgo.EpochOffset, partition int32) kgo.Offset {
	if at, ok := from[partition]; ok {
		return kgo.NewOffset().At(at.Offset).WithEpoch(at.Epoch)
	}
	return kgo.NewOffset().At(0)
}

// Poll waits for records. After an error the Reader must be closed.
func (r *Reader) Poll(ctx context.Context) ([]Fetch, error) {
	fetches := r.client.PollFetches(ctx)
	if errs := fetches.Errors(); len(errs) > 0 {
		return nil, explain(errs[0])
	}
	var polled []Fetch
	var err error
	fetches.EachPartition(func(p kgo.FetchTopicPartition) {
		if len(p.Records) > 0 && err == nil {
			fetch := Fetch{Partition: Partition{p.Topic, p.Partition}, Records: p.Records, End: p.LastStableOffset}
			polled, err = append(polled, fetch), r.advance(fetch, p.LogStartOffset)
		}
	})
	if err != nil {
		return nil, err
	}
	return polled, nil
}

// advance catches a first offset that the client has moved into range, as it
// does for a partition too new for its metadata. A gap alone proves nothing:
// compaction and aborted transactions leave gaps too.
func (r *Reader) advance(f Fetch, logStart int64) error {
	switch next, first := r.next[f.Partition], f.Records[0].Offset; {
	case first > next && logStart > next:
		return expired(f.Partition, next, logStart)
	case first < next:
		return truncated(f.Partition, next, first)
	}
	r.next[f.Partition] = f.Records[len(f.Records)-1].Offset + 1
	return nil
}

// Close stops reading.
func (r *Reader) Close() {
	close(r.closed)
	r.following.Wait()
	r.client.Close()
}

func explain(e kgo.FetchError) error {
	if loss, ok := errors.AsType[*kgo.ErrDataLoss](e.Err); ok {
		return truncated(Partition{loss.Topic, loss.Partition}, loss.ConsumedTo, loss.ResetTo)
	}
	if errors.Is(e.Err, kerr.OffsetOutOfRange) {
		// The next Read tells retention from truncation, with the offsets.
		return fmt.Errorf("input topic %q partition %d no longer holds its next record: %w", e.Topic, e.Partition, e.Err)
	}
	return fmt.Errorf("read input topic %q partition %d: %w", e.Topic, e.Partition, e.Err)
}

func expired(p Partition, next, start int64) error {
	return kafka.AcceptGap.Stopf("input topic %q partition %d starts at offset %d, so offsets %d to %d were deleted before they were read; "+
		"raise the topic's retention; to go on without them",
		p.Topic, p.Number, start, next, start-1)
}

func truncated(p Partition, next, end int64) error {
	return kafka.AcceptGap.Stopf("input topic %q partition %d was read up to offset %d, but has lost its records from offset %d on; "+
		"turn unclean leader election off; to keep their effects and read on from there",
		p.Topic, p.Number, next, end)
}
