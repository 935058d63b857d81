package schemas

import (
	"context"
	_ "embed" // for value.avsc
	"encoding/binary"
	"strconv"

	"github.com/hopstream/hopstream/engine"
)

//go:embed value.avsc
var valueSchema string

// A Value is a record of the compacted values topic. Its key is the analysis,
// a slash, and the vertex. An analysis's name has no slash.
type Value struct {
	// Version is the one that wrote the record. A tombstone does not tell it.
	Version          engine.Version
	Analysis, Vertex string
	Value            engine.Value
}

// AppendKey appends the record's key.
func (v *Value) AppendKey(buf []byte) []byte {
	return append(append(append(buf, v.Analysis...), '/'), v.Vertex...)
}

// A ValueEncoder writes the values topic. It is safe for concurrent use.
type ValueEncoder struct{ output }

// NewValueEncoder is [NewResultEncoder] for value.avsc.
func NewValueEncoder(ctx context.Context, format Format, registry *Registry, topic string) (*ValueEncoder, error) {
	out, err := newOutput(ctx, format, registry, topic, valueSchema)
	if err != nil {
		return nil, err
	}
	return &ValueEncoder{out}, nil
}

// Append appends a value that is not null to buf.
func (e *ValueEncoder) Append(buf []byte, v *Value) []byte {
	if e.avro {
		buf = binary.AppendVarint(append(buf, e.framing...), int64(v.Version))
		return appendAvroValue(appendAvroString(appendAvroString(buf, v.Analysis), v.Vertex), v.Value)
	}
	buf = strconv.AppendUint(append(buf, `{"version":`...), uint64(v.Version), 10)
	buf = appendJSONString(append(buf, `,"analysis":`...), v.Analysis)
	buf = appendJSONString(append(buf, `,"vertex":`...), v.Vertex)
	return append(appendJSONValue(append(buf, `,"value":`...), v.Value), '}')
}
