package schemas

import (
	"context"
	"encoding/json"
	"fmt"
	"strconv"

	"github.com/linkedin/goavro/v2"

	"github.com/hopstream/hopstream/engine"
)

// An UpdateEncoder writes updates as records of an input, such that the
// input's Decoder gives them back. It is safe for concurrent use.
type UpdateEncoder struct {
	layout  *layout
	codec   *goavro.Codec // nil for JSON
	framing []byte
}

// NewUpdateEncoder returns an encoder of mapped edges, or of native updates if
// edge is nil. For JSON, registry may be nil. For Avro it registers update.avsc
// under the subject "<topic>-value", or else a schema of just the mapped fields
// under "<topic>-hopstream.v1.Edge", which leaves the user's own subject alone.
func NewUpdateEncoder(ctx context.Context, format Format, edge *EdgeMapping, registry *Registry, topic string) (*UpdateEncoder, error) {
	if err := format.check(registry); err != nil {
		return nil, err
	}
	l, err := newLayout(edge)
	if err != nil {
		return nil, err
	}
	e := &UpdateEncoder{layout: l}
	if format == JSON {
		return e, nil
	}
	subject, schema := topic+"-value", updateSchema
	if !l.native {
		subject, schema = topic+"-"+edgeRecordName, edgeSchema(l)
	}
	if e.codec, err = goavro.NewCodec(schema); err != nil {
		return nil, fmt.Errorf("the mapping of %s gives no Avro schema: %w; map fields whose names differ in a letter or digit", topic, err)
	}
	if e.framing, err = registry.register(ctx, subject, schema); err != nil {
		return nil, err
	}
	return e, nil
}

// Encode appends an update's value to buf. With a mapping the update must be an
// InsEdge, and only the mapped fields are written.
func (e *UpdateEncoder) Encode(buf []byte, u *engine.Update) ([]byte, error) {
	if err := u.Validate(); err != nil {
		return buf, err
	}
	if !e.layout.native && u.Op != engine.InsEdge {
		return buf, fmt.Errorf("an edge mapping cannot carry %v; send it to an input of native updates", u.Op)
	}
	if e.codec == nil {
		return appendJSONUpdate(buf, &e.layout.root, u), nil
	}
	return e.codec.BinaryFromNative(append(buf, e.framing...), e.avroRecord(&e.layout.root, u))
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

func appendJSONUpdate(buf []byte, parent *pathNode, u *engine.Update) []byte {
	separator := byte('{')
	for _, node := range parent.children {
		if node.isLeaf() && !carries(u.Op, node.slot) {
			continue
		}
		buf = append(appendJSONString(append(buf, separator), node.name), ':')
		separator = ','
		if node.isLeaf() {
			buf = appendJSONField(buf, slotValue(u, node.slot))
		} else {
			buf = appendJSONUpdate(buf, node, u)
		}
	}
	return append(buf, '}')
}

func appendJSONField(buf []byte, field any) []byte {
	switch field := field.(type) {
	case string:
		return appendJSONString(buf, field)
	case float64:
		return appendJSONNumber(buf, field)
	case int64:
		return strconv.AppendInt(buf, field, 10)
	}
	buf = append(buf, '[')
	updates := field.([]engine.Update)
	for i := range updates {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = appendJSONUpdate(buf, &nativeLayout.root, &updates[i])
	}
	return append(buf, ']')
}

// avroBranches names each slot's branch of its union in update.avsc.
var avroBranches = [slots]string{
	srcSlot: "string", dstSlot: "string", weightSlot: "double", vertexSlot: "string",
	setSlot: "string", scoreSlot: "double", timeSlot: "long.timestamp-millis", updatesSlot: "array",
}

func (e *UpdateEncoder) avroRecord(parent *pathNode, u *engine.Update) map[string]any {
	record := make(map[string]any, len(parent.children))
	for _, node := range parent.children {
		if !node.isLeaf() {
			record[node.avroName] = e.avroRecord(node, u)
		} else if carries(u.Op, node.slot) {
			record[node.avroName] = e.avroField(node.slot, u)
		}
	}
	return record
}

func (e *UpdateEncoder) avroField(s slot, u *engine.Update) any {
	field := slotValue(u, s)
	if s == updatesSlot {
		items := make([]any, len(u.Updates))
		for i := range items {
			items[i] = e.avroRecord(&e.layout.root, &u.Updates[i])
		}
		field = items
	}
	if !e.layout.native || s == opSlot {
		return field
	}
	return goavro.Union(avroBranches[s], field)
}

const edgeRecordName = "hopstream.v1.Edge"

func edgeSchema(l *layout) string {
	text, _ := json.Marshal(avroType(&l.root, edgeRecordName)) // maps and strings always marshal
	return string(text)
}

func avroType(node *pathNode, recordName string) any {
	switch {
	case node.slot == timeSlot:
		return map[string]any{"type": "long", "logicalType": "timestamp-millis"}
	case node.isLeaf():
		return avroBranches[node.slot]
	}
	var fields []any
	for i, child := range node.children {
		fields = append(fields, map[string]any{"name": child.avroName, "type": avroType(child, fmt.Sprintf("%s_%d", recordName, i+1))})
	}
	return map[string]any{"type": "record", "name": recordName, "fields": fields}
}
