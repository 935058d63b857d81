package outbox

import (
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/schemas"
)

// headerFramingBytes is at least what Kafka adds to each header.
const headerFramingBytes = 10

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
		return slices.Concat(e.headers, e.ours, []kgo.RecordHeader{{Key: schemas.HeaderOmitted, Value: []byte(strings.Join(e.omitted, ","))}})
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
