package send

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// kafkaBatchBytes is Kafka's default max.message.bytes.
	kafkaBatchBytes = 1_048_588
	// batchOverhead is more than a batch and its one record add to a key and a value.
	batchOverhead = 128
	minBatchBytes = 512 // the client's least
)

// A topic is an input that is ready to be sent to.
type topic struct {
	name       string
	input      config.Input
	readsKey   bool
	encoder    *ingest.UpdateEncoder
	batchBytes int
}

func (s *Sender) topic(ctx context.Context, name string) (*topic, error) {
	if t, ok := s.topics.Load(name); ok {
		return t.(*topic), nil
	}
	input, ok := s.config.Input(name)
	if !ok {
		return nil, fmt.Errorf("no input has the topic %s; add it to inputs", name)
	}
	if err := s.client.CheckTopic(ctx, name); errors.Is(err, kafkaclient.ErrNoTopic) {
		return nil, fmt.Errorf("%w; create it first, as hopstream never creates an input topic", err)
	} else if err != nil {
		return nil, err
	}
	encoder, err := ingest.NewUpdateEncoder(ctx, input.Format, &input.Mapping, s.registry, name)
	if err != nil {
		return nil, err
	}
	t := &topic{name: name, input: input, readsKey: input.ReadsKey(), encoder: encoder, batchBytes: BatchBytes(ctx, s.client, name)}
	s.topics.Store(name, t)
	return t, nil
}

// BatchBytes returns the size of the largest batch that a topic takes. It
// assumes Kafka's default if it is not told: a client may have
// the right to write to a topic, but not to read its settings.
func BatchBytes(ctx context.Context, client *kafkaclient.Client, name string) int {
	var described kadm.ResourceConfigs
	err := client.Ask(ctx, "describe the topic "+name, func(ctx context.Context, admin *kadm.Client) (err error) {
		described, err = admin.DescribeTopicConfigs(ctx, name)
		return err
	})
	if err != nil || len(described) == 0 {
		return kafkaBatchBytes
	}
	for _, setting := range described[0].Configs {
		if limit, err := strconv.Atoi(setting.MaybeValue()); setting.Key == "max.message.bytes" && err == nil {
			return min(max(limit, minBatchBytes), ingest.MaxRecordBytes)
		}
	}
	return kafkaBatchBytes
}

func (s *Sender) batchBytes(name string) int32 {
	if t, ok := s.topics.Load(name); ok {
		return int32(t.(*topic).batchBytes)
	}
	return kafkaBatchBytes
}

// checkSize rejects one record, where the broker would fail those behind it too.
func (t *topic) checkSize(size int) error {
	if size+batchOverhead <= t.batchBytes {
		return nil
	}
	return &schemas.Rejection{Reason: schemas.ReasonTooLarge, Message: fmt.Sprintf(
		"the record has %d bytes, and the topic %s takes %d; split it, or raise the topic's max.message.bytes",
		size, t.name, t.batchBytes-batchOverhead)}
}

// keyOf returns the key of an update's record, given the one that the mapping reads, if any.
func (t *topic) keyOf(u *engine.Update, mapped []byte) []byte {
	switch {
	case t.readsKey:
		return mapped
	case t.input.Envelope == mapping.Debezium:
		// An event can move an edge to another source, so all must stay in one order.
		return []byte(t.name)
	case t.input.Mark != nil && u.Op == engine.Mark:
		// A tombstone with this key unmarks the vertex, and gets the prefix from the mapping.
		return []byte(strings.TrimPrefix(u.Vertex, t.input.Mark.Vertex.Prefix))
	}
	return sourceOf(u)
}

// sourceOf keeps the updates of one vertex, and of its outgoing edges, in order in one partition.
func sourceOf(u *engine.Update) []byte {
	switch {
	case u.Op == engine.InsEdge || u.Op == engine.DelEdge:
		return []byte(u.Src)
	case u.Op != engine.Txn:
		return []byte(u.Vertex)
	case len(u.Updates) > 0:
		return sourceOf(&u.Updates[0])
	}
	return nil
}
