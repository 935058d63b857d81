package tail

import (
	"context"
	"fmt"
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

// Records calls visit with each committed record of any topic, undecoded. An
// error from visit ends the reading, and is returned.
func Records(ctx context.Context, cfg *config.Config, topic string, visit func(*kgo.Record) error) error {
	return read(ctx, cfg, topic, Options{}, visit)
}

// Results calls visit with each part of each committed result, in version
// order, and with the Kafka record that holds it. An error from visit ends the
// reading, and is returned.
func Results(ctx context.Context, cfg *config.Config, options Options, visit func(*schemas.Result, *kgo.Record) error) error {
	return decode(ctx, cfg, cfg.ResultsTopic(), options, (*schemas.Decoder).DecodeResult, visit)
}

// Alerts is Results for the alerts topic.
func Alerts(ctx context.Context, cfg *config.Config, options Options, visit func(*schemas.Alert, *kgo.Record) error) error {
	return decode(ctx, cfg, cfg.AlertsTopic(), options, (*schemas.Decoder).DecodeAlert, visit)
}

// Values is Results for the values topic.
func Values(ctx context.Context, cfg *config.Config, options Options, visit func(*schemas.Value, *kgo.Record) error) error {
	return decode(ctx, cfg, cfg.ValuesTopic(), options, (*schemas.Decoder).DecodeValue, visit)
}

func decode[T any](ctx context.Context, cfg *config.Config, topic string, options Options,
	method func(*schemas.Decoder, context.Context, *kgo.Record) (T, error), visit func(*T, *kgo.Record) error,
) error {
	decoders, err := NewDecoders(cfg)
	if err != nil {
		return err
	}
	return read(ctx, cfg, topic, options, func(r *kgo.Record) error {
		decoded, err := method(decoders.For(r), ctx, r)
		if err != nil {
			return fmt.Errorf("%s, offset %d: %w", r.Topic, r.Offset, err)
		}
		return visit(&decoded, r)
	})
}

// A DeadLetter is an input record that was rejected.
type DeadLetter struct {
	Source          schemas.Source
	Reason, Message string
	Key, Value      []byte
	// Omitted lists what the topic had no room for, such as "value".
	Omitted string
}

// DeadLetters calls visit with each committed dead letter. An error from visit
// ends the reading, and is returned.
func DeadLetters(ctx context.Context, cfg *config.Config, options Options, visit func(*DeadLetter) error) error {
	return read(ctx, cfg, cfg.DeadLettersTopic(), options, func(r *kgo.Record) error { return visit(DeadLetterOf(r)) })
}

// DeadLetterOf reads a record of the dead-letter topic. It takes the last of each
// header: one that was sent again, and rejected again, still has those of the first time.
func DeadLetterOf(r *kgo.Record) *DeadLetter {
	headers := map[string]string{}
	for _, header := range r.Headers {
		headers[header.Key] = string(header.Value)
	}
	return &DeadLetter{
		Source: schemas.Source{
			Topic:     headers[schemas.HeaderErrorTopic],
			Partition: int32(position(headers[schemas.HeaderErrorPartition], 32)),
			Offset:    position(headers[schemas.HeaderErrorOffset], 64),
		},
		Reason:  headers[schemas.HeaderErrorReason],
		Message: headers[schemas.HeaderErrorMessage],
		Key:     r.Key,
		Value:   r.Value,
		Omitted: headers[schemas.HeaderOmitted],
	}
}

// position returns -1, Kafka's "unknown", for a header that is no number.
func position(header string, bits int) int64 {
	n, err := strconv.ParseInt(header, 10, bits)
	if err != nil {
		return -1
	}
	return n
}
