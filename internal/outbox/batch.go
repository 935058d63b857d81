// Package outbox makes the records of a transaction: results, alerts, values
// and dead letters, each fitted to its topic's limit.
package outbox

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/producer"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// recordMemory is about what the client holds for a record, without its bytes.
	recordMemory = 256
	// headerMemory is about what a header takes, with a short value.
	headerMemory = 64
)

// Encoders are those of the topics. One that is not used may be nil.
type Encoders struct {
	Results *encode.ResultEncoder
	Alerts  *encode.AlertEncoder
	Values  *encode.ValueEncoder
}

// A Batch collects the records of a transaction, or of a part of one. It
// refers to the input records and frames that it is given until Reset.
type Batch struct {
	producer.Batch

	topics   producer.Topics
	encoders Encoders

	encoded     []byte   // the memory behind results, alerts and values
	parts       [][]byte // of the result being added
	headerBytes int      // of the dead letters
	frameBytes  int
}

// NewBatch returns an empty batch.
func NewBatch(topics producer.Topics, encoders Encoders) *Batch {
	return &Batch{topics: topics, encoders: encoders}
}

// Size returns about how much memory the batch takes, its inputs not counted.
func (b *Batch) Size() int {
	return len(b.encoded) + b.headerBytes + b.frameBytes + len(b.Records)*recordMemory
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	b.Batch.Reset()
	b.encoded, b.headerBytes, b.frameBytes = b.encoded[:0], 0, 0
}

// AddFrame adds the frame that accounts for the batch. Each batch needs one.
func (b *Batch) AddFrame(seq uint64, frame []byte) {
	b.frameBytes = len(frame)
	b.Batch.AddFrame(b.topics.Changelog, seq, frame)
}

// AddResult adds a result, in as many parts as its topic's limit demands, each
// with the key and headers of the input record, if there is one. Where those
// leave too little room, it omits the headers, and then the key, and says so.
func (b *Batch) AddResult(result *schemas.Result, input *kgo.Record) (omitted bool, err error) {
	topic := b.topics.Results
	var envelope envelope
	if input != nil {
		envelope.key, envelope.headers = input.Key, withoutSchemaID(input.Headers)
	}
	// With less room, a long change list would repeat a huge key for every few changes.
	minRoom := min(encode.MinResultBytes, topic.MaxBytes/2)
	for {
		if room := topic.MaxBytes - envelope.size(); room >= minRoom {
			if b.encoded, b.parts, err = b.encoders.Results.Encode(b.encoded, b.parts[:0], result, room); err == nil {
				break
			}
		}
		if !envelope.shrink() {
			return false, fmt.Errorf("version %d does not fit topic %q: %w; raise its max.message.bytes to %d or more",
				result.Version, topic.Name, err, SafeResultBytes)
		}
	}
	for _, part := range b.parts {
		b.Records = append(b.Records, kgo.Record{Topic: topic.Name, Key: envelope.key, Value: part, Headers: envelope.allHeaders()})
	}
	return envelope.omitted != nil, nil
}

// withoutSchemaID drops the header by which a deserializer would read the
// result with its input's schema.
func withoutSchemaID(headers []kgo.RecordHeader) []kgo.RecordHeader {
	isSchemaID := func(h kgo.RecordHeader) bool { return h.Key == registry.HeaderValueSchema }
	if !slices.ContainsFunc(headers, isSchemaID) {
		return headers
	}
	return slices.DeleteFunc(slices.Clone(headers), isSchemaID)
}

// SafeResultBytes is a message limit within which every result can be written.
const SafeResultBytes = encode.MinResultBytes + 1<<10

// AddDeadLetter adds a rejected record. Where its topic's limit leaves too
// little room, it omits the value, then the headers, then the key, and says so.
func (b *Batch) AddDeadLetter(input *kgo.Record, why *schemas.Rejection) (omitted bool) {
	topic := b.topics.DeadLetters
	envelope := envelope{key: input.Key, value: input.Value, headers: input.Headers, ours: []kgo.RecordHeader{
		{Key: schemas.HeaderErrorTopic, Value: []byte(input.Topic)},
		{Key: schemas.HeaderErrorPartition, Value: strconv.AppendInt(nil, int64(input.Partition), 10)},
		{Key: schemas.HeaderErrorOffset, Value: strconv.AppendInt(nil, input.Offset, 10)},
		{Key: schemas.HeaderErrorReason, Value: []byte(why.Reason)},
		{Key: schemas.HeaderErrorMessage, Value: []byte(why.Message)},
	}}
	for envelope.size() > topic.MaxBytes {
		if !envelope.shrink() {
			break
		}
	}
	headers := envelope.allHeaders()
	b.headerBytes += len(headers)*headerMemory + len(why.Message)
	b.Records = append(b.Records, kgo.Record{Topic: topic.Name, Key: envelope.key, Value: envelope.value, Headers: headers})
	return envelope.omitted != nil
}
