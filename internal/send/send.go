// Package send publishes updates and files to a configuration's input topics.
package send

import (
	"bytes"
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

const (
	maxBufferedBytes = 64 << 20
	deliveryTimeout  = 15 * time.Second
)

// A Sender publishes records keyed by source vertex. Call its methods from one
// goroutine at a time.
type Sender struct {
	config   *config.Config
	client   *kafkaclient.Client
	registry *registry.Client
	topics   sync.Map // of *topic by name; the client reads it too
	scratch  []byte

	acknowledged atomic.Int64
	failure      atomic.Pointer[error] // the first
}

// New connects to the configuration's cluster. Options for the client, such as
// kgo.ProducerLinger, override the sender's own.
func New(ctx context.Context, cfg *config.Config, options ...kgo.Opt) (*Sender, error) {
	registry, err := cfg.NewRegistry()
	if err != nil {
		return nil, err
	}
	s := &Sender{config: cfg, registry: registry}
	s.client, err = kafkaclient.Connect(ctx, cfg.Kafka, append([]kgo.Opt{
		kgo.MaxBufferedBytes(maxBufferedBytes),
		kgo.ProducerBatchMaxBytesFn(s.batchBytes),
		// Without both, records in flight to a lost broker are retried for ever.
		kgo.RecordDeliveryTimeout(deliveryTimeout),
		kgo.AllowIdempotentProduceCancellation(),
	}, options...)...)
	if err != nil {
		return nil, err
	}
	return s, nil
}

// Close drops the records that Flush has not waited for.
func (s *Sender) Close() { s.client.Close() }

// Acknowledged counts the records that the cluster has confirmed.
func (s *Sender) Acknowledged() int64 { return s.acknowledged.Load() }

// Update queues one update for an input topic, and blocks while the queue is
// full. It returns a *schemas.Rejection if the topic takes no record that large.
func (s *Sender) Update(ctx context.Context, topicName string, u *engine.Update) error {
	t, err := s.topic(ctx, topicName)
	if err != nil {
		return err
	}
	if s.scratch, err = t.encoder.Encode(s.scratch[:0], u); err != nil {
		return err
	}
	key, err := t.encoder.EncodeKey(u)
	if err != nil {
		return err
	}
	return s.produce(ctx, t, t.keyOf(u, key), bytes.Clone(s.scratch))
}

// Files publishes the good records of the files, and waits for the cluster to
// confirm them. A record with no time gets the time of the call.
func (s *Sender) Files(ctx context.Context, list []files.File, options files.Options) (files.Totals, error) {
	for _, file := range list { // find a missing topic before anything is sent
		if _, err := s.topic(ctx, file.Input.Topic); err != nil {
			return files.Totals{}, err
		}
	}
	options.Time = time.Now().UnixMilli()
	totals, err := files.Read(ctx, list, options, func(r *files.Record) error { return s.record(ctx, r) })
	if flushErr := s.Flush(ctx); err == nil {
		err = flushErr
	}
	return totals, err
}

func (s *Sender) record(ctx context.Context, r *files.Record) error {
	t, err := s.topic(ctx, r.File.Input.Topic)
	switch {
	case err != nil:
		return err
	case r.JSON != nil && t.input.Format == schemas.JSON && !t.readsKey:
		// The record goes as it is, with the fields that the mapping does not read.
		return s.produce(ctx, t, t.keyOf(&r.Update, nil), bytes.Clone(r.JSON))
	case t.input.IsNative():
		return s.Update(ctx, t.name, &r.Update)
	}
	key, value, err := t.encoder.EncodeRow(r.Row)
	if err != nil {
		return err
	}
	return s.produce(ctx, t, t.keyOf(&r.Update, key), value)
}

// Flush waits until every queued record is confirmed, or one has failed.
func (s *Sender) Flush(ctx context.Context) error {
	if err := s.err(); err != nil {
		return err
	}
	if err := s.client.Flush(ctx); err != nil {
		return err
	}
	return s.err()
}

func (s *Sender) produce(ctx context.Context, t *topic, key, value []byte) error {
	if err := t.checkSize(len(key) + len(value)); err != nil {
		return err
	}
	s.client.Produce(ctx, &kgo.Record{Topic: t.name, Key: key, Value: value}, s.confirm)
	return s.err()
}

func (s *Sender) confirm(r *kgo.Record, err error) {
	if err == nil {
		s.acknowledged.Add(1)
		return
	}
	failure := s.client.Trouble("publish to "+r.Topic, err)
	s.failure.CompareAndSwap(nil, &failure)
}

func (s *Sender) err() error {
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
