package encode

import (
	"context"
	"encoding/binary"
	"strconv"

	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// AppendValueKey appends the key of a value's record.
func AppendValueKey(buf []byte, v *schemas.Value) []byte {
	return append(append(append(buf, v.Analysis...), '/'), v.Vertex...)
}

// A ValueEncoder writes the values topic. It is safe for concurrent use.
type ValueEncoder struct{ output }

// NewValueEncoder is [NewResultEncoder] for value.avsc.
func NewValueEncoder(ctx context.Context, format schemas.Format, client *registry.Client, topic string) (*ValueEncoder, error) {
	out, err := newOutput(ctx, format, client, topic, "value.avsc")
	if err != nil {
		return nil, err
	}
	return &ValueEncoder{out}, nil
}

// Append appends a value that is not null to buf.
func (e *ValueEncoder) Append(buf []byte, v *schemas.Value) []byte {
	if e.avro {
		buf = binary.AppendVarint(append(buf, e.framing...), int64(v.Version))
		return appendAvroValue(appendAvroString(appendAvroString(buf, v.Analysis), v.Vertex), v.Value)
	}
	buf = strconv.AppendUint(append(buf, `{"version":`...), uint64(v.Version), 10)
	buf = AppendJSONString(append(buf, `,"analysis":`...), v.Analysis)
	buf = AppendJSONString(append(buf, `,"vertex":`...), v.Vertex)
	return append(appendJSONValue(append(buf, `,"value":`...), v.Value), '}')
}
