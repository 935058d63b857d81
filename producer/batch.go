package producer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/schemas"
)

// HeaderOmitted is on a result or dead letter that had no room for all of its
// input record. It lists what was left out: "value", "headers" or "key".
const HeaderOmitted = "hopstream.omitted"

const (
	// headerFramingBytes is at least what Kafka adds to each header.
	headerFramingBytes = 10
	// recordMemory is about what the client holds for a record, without its bytes.
	recordMemory = 256
	// headerMemory is about what a header takes, with a short value.
	headerMemory = 64
)

// Encoders are those of the topics. One that is not used may be nil.
type Encoders struct {
	Results *schemas.ResultEncoder
	Alerts  *schemas.AlertEncoder
	Values  *schemas.ValueEncoder
}

// A Batch collects the records of a transaction, or of a part of one. It
// refers to the input records and frames that it is given until Reset.
type Batch struct {
	topics   Topics
	encoders Encoders

	records     []kgo.Record
	encoded     []byte   // the memory behind results, alerts and values
	parts       [][]byte // of the result being added
	headerBytes int      // of the dead letters

	frame      changelog.Entry // the last one added
	frameIndex int             // of its first chunk in records
}

// NewBatch returns an empty batch.
func NewBatch(topics Topics, encoders Encoders) *Batch {
	return &Batch{topics: topics, encoders: encoders}
}

// Size returns about how much memory the batch takes, its inputs not counted.
func (b *Batch) Size() int {
	return len(b.encoded) + b.headerBytes + len(b.frame.Bytes) + len(b.records)*recordMemory
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	clear(b.records)
	b.records, b.encoded, b.headerBytes, b.frame = b.records[:0], b.encoded[:0], 0, changelog.Entry{}
}

// AddFrame adds the frame that accounts for the batch. Each batch needs one.
func (b *Batch) AddFrame(seq uint64, frame []byte) {
	b.frame, b.frameIndex = changelog.Entry{Seq: seq, Bytes: frame}, len(b.records)
	b.records = changelog.AppendChunks(b.records, kafka.Topic(b.topics.Changelog), seq, frame)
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
	minRoom := min(schemas.MinResultBytes, topic.MaxBytes/2)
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
		b.records = append(b.records, kgo.Record{Topic: topic.Name, Key: envelope.key, Value: part, Headers: envelope.allHeaders()})
	}
	return envelope.omitted != nil, nil
}

// withoutSchemaID drops the header by which a deserializer would read the
// result with its input's schema.
func withoutSchemaID(headers []kgo.RecordHeader) []kgo.RecordHeader {
	isSchemaID := func(h kgo.RecordHeader) bool { return h.Key == schemas.HeaderSchemaID }
	if !slices.ContainsFunc(headers, isSchemaID) {
		return headers
	}
	return slices.DeleteFunc(slices.Clone(headers), isSchemaID)
}

// SafeResultBytes is a message limit within which every result can be written.
const SafeResultBytes = schemas.MinResultBytes + 1<<10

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
	b.records = append(b.records, kgo.Record{Topic: topic.Name, Key: envelope.key, Value: envelope.value, Headers: headers})
	return envelope.omitted != nil
}

// An envelope is what an output record takes over from its input record.
type envelope struct {
	key, value []byte
	headers    []kgo.RecordHeader
	ours       []kgo.RecordHeader // never omitted
	omitted    []string
}

// shrink omits the next thing, and reports whether there was one.
func (e *envelope) shrink() bool {
	switch {
	case len(e.value) > 0:
		// Empty, as null would be a tombstone if the record were sent again.
		e.value, e.omitted = []byte{}, append(e.omitted, "value")
	case len(e.headers) > 0:
		e.headers, e.omitted = nil, append(e.omitted, "headers")
	case len(e.key) > 0:
		e.key, e.omitted = nil, append(e.omitted, "key")
	default:
		return false
	}
	return true
}

func (e *envelope) allHeaders() []kgo.RecordHeader {
	switch {
	case e.omitted != nil:
		return slices.Concat(e.headers, e.ours, []kgo.RecordHeader{{Key: HeaderOmitted, Value: []byte(strings.Join(e.omitted, ","))}})
	case e.ours != nil:
		return slices.Concat(e.headers, e.ours)
	}
	return e.headers
}

func (e *envelope) size() int {
	size := kafka.FramingBytes + len(e.key) + len(e.value)
	for _, header := range e.allHeaders() {
		size += headerFramingBytes + len(header.Key) + len(header.Value)
	}
	return size
}
