package outbox

import (
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/producer"
	"github.com/hopstream/hopstream/schemas"
)

// byKey hashes as Kafka's own clients do. With a key it keeps no state.
var byKey = kgo.StickyKeyPartitioner(nil).ForTopic("")

// AddAlert adds an alert, with as much of its path as its topic's limit allows.
func (b *Batch) AddAlert(alert *schemas.Alert) error {
	start := len(b.encoded)
	b.encoded = append(b.encoded, alert.Vertex...)
	keyEnd := len(b.encoded)
	b.encoded = b.encoders.Alerts.Append(b.encoded, *alert, b.topics.Alerts.MaxBytes-kafka.FramingBytes-len(alert.Vertex))
	return b.addKeyed(&b.topics.Alerts, b.encoded[start:keyEnd], b.encoded[keyEnd:])
}

// AddValue adds a value or, for null, a tombstone.
func (b *Batch) AddValue(value *schemas.Value) error {
	start := len(b.encoded)
	b.encoded = encode.AppendValueKey(b.encoded, value)
	keyEnd := len(b.encoded)
	if !value.Value.Valid {
		return b.addKeyed(&b.topics.Values, b.encoded[start:], nil)
	}
	b.encoded = b.encoders.Values.Append(b.encoded, value)
	return b.addKeyed(&b.topics.Values, b.encoded[start:keyEnd], b.encoded[keyEnd:])
}

func (b *Batch) addKeyed(topic *producer.Topic, key, value []byte) error {
	if size := kafka.FramingBytes + len(key) + len(value); size > topic.MaxBytes {
		return fmt.Errorf("a record of %d bytes does not fit topic %q; raise its max.message.bytes to %d or more", size, topic.Name, SafeResultBytes)
	}
	b.Records = append(b.Records, kgo.Record{Topic: topic.Name, Key: key, Value: value})
	if record := &b.Records[len(b.Records)-1]; topic.Partitions > 1 {
		record.Partition = int32(byKey.Partition(record, topic.Partitions))
	}
	return nil
}
