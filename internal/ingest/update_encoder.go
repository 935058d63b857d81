package ingest

import (
	"context"
	"strconv"

	"github.com/linkedin/goavro/v2"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// An UpdateEncoder writes updates as records of an input, such that the
// input's Decoder gives them back. It is safe for concurrent use.
type UpdateEncoder struct {
	layout *layout
	format schemas.Format
	value  writer
	key    *writer // nil unless the mapping reads the key
}

// A writer writes keys or values.
type writer struct {
	root    *pathNode
	format  schemas.Format // empty for plain text
	connect bool           // JSON goes in Connect's envelope
	codec   *goavro.Codec  // for Avro
	name    string         // of the Avro record
	framing []byte
}

// NewUpdateEncoder returns an encoder of mapped records, or of native updates if
// m is nil. For JSON, client may be nil. For Avro it registers update.avsc
// under the subject "<topic>-value", or else a schema of just the mapped fields
// under "<topic>-hopstream.v1.Row", which leaves the user's own subject alone.
func NewUpdateEncoder(ctx context.Context, format schemas.Format, m *mapping.Mapping, client *registry.Client, topic string) (*UpdateEncoder, error) {
	l, err := checkedLayout(format, m, client)
	if err != nil {
		return nil, err
	}
	e := &UpdateEncoder{layout: l, format: format, value: writer{root: l.value, name: rowRecordName, format: format, connect: l.Envelope == mapping.Connect}}
	if l.native {
		return e, e.value.register(ctx, client, topic+"-value", encode.SchemaText("update.avsc"))
	}
	return e, e.prepareMapped(ctx, client, topic)
}

// Encode appends an update's value to buf. A mapping's fields are made up to
// give that edge or mark, as far as the mapping can give it. See also EncodeKey.
func (e *UpdateEncoder) Encode(buf []byte, u *engine.Update) ([]byte, error) {
	switch err := u.Validate(); {
	case err != nil:
		return buf, err
	case !e.layout.native:
		cells, err := e.layout.cellsFor(u)
		if err != nil {
			return buf, err
		}
		return e.value.append(buf, cells)
	case e.value.codec == nil:
		return appendJSONUpdate(buf, u), nil
	}
	return e.value.codec.BinaryFromNative(append(buf, e.value.framing...), avroUpdate(u))
}

// carries reports whether an op reads a slot.
func carries(op engine.Op, s slot) bool {
	switch s {
	case srcSlot, dstSlot, weightSlot:
		return op == engine.InsEdge || op == engine.DelEdge
	case vertexSlot:
		return op == engine.InsVertex || op == engine.DelVertex || op == engine.Mark || op == engine.Unmark
	case setSlot:
		return op == engine.Mark || op == engine.Unmark
	case scoreSlot:
		return op == engine.Mark
	case updatesSlot:
		return op == engine.Txn
	}
	return true
}

// slotValue returns a string, a float64, an int64 or the updates of a txn.
func slotValue(u *engine.Update, s slot) any {
	switch s {
	case opSlot:
		return u.Op.String()
	case srcSlot:
		return u.Src
	case dstSlot:
		return u.Dst
	case weightSlot:
		return u.Weight
	case vertexSlot:
		return u.Vertex
	case setSlot:
		return u.Set
	case scoreSlot:
		return u.Score
	case timeSlot:
		return u.Time
	}
	return u.Updates
}

func appendJSONUpdate(buf []byte, u *engine.Update) []byte {
	separator := byte('{')
	for s := range slots {
		if carries(u.Op, s) {
			buf = append(encode.AppendJSONString(append(buf, separator), slotNames[s]), ':')
			buf, separator = appendJSONField(buf, slotValue(u, s)), ','
		}
	}
	return append(buf, '}')
}

func appendJSONField(buf []byte, field any) []byte {
	switch field := field.(type) {
	case string:
		return encode.AppendJSONString(buf, field)
	case float64:
		return encode.AppendJSONNumber(buf, field)
	case int64:
		return strconv.AppendInt(buf, field, 10)
	case []engine.Update:
		buf = append(buf, '[')
		for i := range field {
			if i > 0 {
				buf = append(buf, ',')
			}
			buf = appendJSONUpdate(buf, &field[i])
		}
		return append(buf, ']')
	}
	return append(buf, "null"...)
}

// avroBranches names each slot's branch of its union in update.avsc.
var avroBranches = [slots]string{
	srcSlot: "string", dstSlot: "string", weightSlot: "double", vertexSlot: "string",
	setSlot: "string", scoreSlot: "double", timeSlot: "long.timestamp-millis",
}

func avroUpdate(u *engine.Update) map[string]any {
	record := map[string]any{slotNames[opSlot]: u.Op.String()}
	for s := srcSlot; s < updatesSlot; s++ {
		if carries(u.Op, s) {
			record[slotNames[s]] = goavro.Union(avroBranches[s], slotValue(u, s))
		}
	}
	if u.Op == engine.Txn {
		items := make([]any, len(u.Updates))
		for i := range items {
			items[i] = avroUpdate(&u.Updates[i])
		}
		record[slotNames[updatesSlot]] = goavro.Union("array", items)
	}
	return record
}
