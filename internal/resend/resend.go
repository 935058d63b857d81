// Package resend publishes dead letters again, each exactly once: a payment
// that was sent twice would be two edges.
package resend

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

// HeaderResent is on a record that was sent again. It names the original as topic/partition/offset.
const HeaderResent = "hopstream.resent"

// Options say which dead letters go where.
type Options struct {
	// From is the topic that they came from, and To the input that gets them.
	From   string
	To     config.Input
	DryRun bool
	// Incomplete is told of each dead letter that lacks a part of its record, and is passed over.
	Incomplete func(*tail.DeadLetter)
}

// A Summary counts the dead letters that no earlier call has dealt with.
type Summary struct {
	// Fixed and StillBad say what the present configuration makes of them.
	Fixed, StillBad, Incomplete int64
	// Example is the fault of the first that is still bad.
	Example *schemas.Rejection
	// Sent counts those that were committed to the topic.
	Sent int64
}

// Run sends the dead letters that are committed now. Those that are still bad
// go too, and come back as new dead letters, so that none is lost; but if all
// are, nothing is sent.
func Run(ctx context.Context, cfg *config.Config, options Options) (Summary, error) {
	r := &resender{cfg: cfg, Options: options}
	client, err := kafkaclient.Connect(ctx, cfg.Kafka, r.writerOptions()...)
	if err != nil {
		return Summary{}, err
	}
	defer client.Close()
	r.client = client
	if err := r.start(ctx); err != nil {
		return Summary{}, err
	}
	ends, err := r.survey(ctx)
	switch {
	case err != nil || r.DryRun || r.summary.Fixed+r.summary.StillBad+r.summary.Incomplete == 0:
	case r.summary.Fixed == 0 && r.summary.StillBad > 0:
		err = fmt.Errorf("all %d dead letters of %s would be rejected again, so none was sent; correct the mapping of %s first: %w",
			r.summary.StillBad, r.From, r.To.Topic, r.summary.Example)
	default:
		err = r.send(ctx, ends)
	}
	return r.summary, err
}

type resender struct {
	Options
	cfg        *config.Config
	client     *kafkaclient.Client
	partitions int32        // of the topic To
	batchBytes atomic.Int32 // its limit, which the client reads
	progress   progress
	summary    Summary
}

// pending visits the dead letters of the topic From that are beyond the progress.
func (r *resender) pending(ctx context.Context, visit func(*kgo.Record, *tail.DeadLetter) error) error {
	return tail.Records(ctx, r.cfg, r.cfg.DeadLettersTopic(), func(record *kgo.Record) error {
		if letter := tail.DeadLetterOf(record); record.Offset >= r.progress.Next[record.Partition] && letter.Source.Topic == r.From {
			return visit(record, letter)
		}
		return nil
	})
}

// survey decodes the pending dead letters, and returns where they end in each partition.
func (r *resender) survey(ctx context.Context) (ends map[int32]int64, _ error) {
	registry, err := r.cfg.NewRegistry()
	if err != nil {
		return nil, err
	}
	decoder, err := r.cfg.NewDecoder(r.To, registry)
	if err != nil {
		return nil, err
	}
	batch, ends := decoder.NewBatch(), map[int32]int64{}
	return ends, r.pending(ctx, func(record *kgo.Record, letter *tail.DeadLetter) error {
		if ends[record.Partition] = record.Offset + 1; letter.Omitted != "" {
			if r.summary.Incomplete++; r.Incomplete != nil {
				r.Incomplete(letter)
			}
			return nil
		}
		_, err := batch.Decode(ctx, record)
		return r.summary.count(err)
	})
}

func (s *Summary) count(outcome error) error {
	why, rejected := errors.AsType[*schemas.Rejection](outcome)
	switch {
	case rejected:
		if s.StillBad++; s.Example == nil {
			s.Example = why
		}
	case outcome != nil:
		return outcome
	default:
		s.Fixed++
	}
	return nil
}

// original returns the record that a dead letter holds. Records that shared a partition still do.
func (r *resender) original(record *kgo.Record, letter *tail.DeadLetter) *kgo.Record {
	headers := slices.DeleteFunc(slices.Clone(record.Headers), func(h kgo.RecordHeader) bool { return strings.HasPrefix(h.Key, "hopstream.errors.") })
	if !slices.ContainsFunc(headers, func(h kgo.RecordHeader) bool { return h.Key == HeaderResent }) {
		source := letter.Source
		headers = append(headers, kgo.RecordHeader{Key: HeaderResent, Value: fmt.Appendf(nil, "%s/%d/%d", source.Topic, source.Partition, source.Offset)})
	}
	return &kgo.Record{
		Topic: r.To.Topic, Partition: max(letter.Source.Partition, 0) % r.partitions,
		Key: record.Key, Value: record.Value, Headers: headers,
	}
}
