package ingest

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/linkedin/goavro/v2"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

const (
	rowRecordName = "hopstream.v1.Row"
	keyRecordName = "hopstream.v1.Key"
)

func (e *UpdateEncoder) prepareMapped(ctx context.Context, client *registry.Client, topic string) error {
	l := e.layout
	if l.value == nil { // the key says it all
		e.value = writer{root: &pathNode{slot: noSlot}, format: schemas.JSON}
	}
	if err := e.value.register(ctx, client, topic+"-"+rowRecordName, l.avroSchema(e.value.root, rowRecordName)); err != nil || l.key == nil {
		return err
	}
	e.key = &writer{root: l.key, name: keyRecordName, connect: l.Envelope == mapping.Connect}
	if format := l.keyFormat(e.format); format != mapping.TextKey {
		e.key.format = schemas.Format(format)
	}
	return e.key.register(ctx, client, topic+"-"+keyRecordName, l.avroSchema(l.key, keyRecordName))
}

func (w *writer) register(ctx context.Context, client *registry.Client, subject, schema string) (err error) {
	if w.format != schemas.Avro {
		return nil
	}
	if w.codec, err = goavro.NewCodec(schema); err != nil {
		return fmt.Errorf("the mapping gives no Avro schema for %s: %w; map fields whose names differ in a letter or digit", subject, err)
	}
	w.framing, err = client.Register(ctx, subject, schema)
	return err
}

// EncodeKey returns the key that goes with the value of Encode, or nil if the
// mapping reads no key.
func (e *UpdateEncoder) EncodeKey(u *engine.Update) ([]byte, error) {
	if e.key == nil {
		return nil, nil
	}
	cells, err := e.layout.cellsFor(u)
	if err != nil {
		return nil, err
	}
	return e.encodeKey(cells)
}

// EncodeRow returns a mapped record with the fields that a Row has just read
// without a rejection, in spellings that need none of the file's settings. The
// key is nil unless the mapping reads it.
func (e *UpdateEncoder) EncodeRow(row *Row) (key, value []byte, err error) {
	cells := row.cells(e.layout)
	if value, err = e.value.append(nil, cells); err == nil && e.key != nil {
		key, err = e.encodeKey(cells)
	}
	return key, value, err
}

func (e *UpdateEncoder) encodeKey(cells []any) ([]byte, error) {
	key, err := e.key.append(nil, cells)
	if err == nil && e.key.format == "" {
		err = e.layout.checkTextKey(key, nil)
	}
	return key, err
}

func (w *writer) append(buf []byte, cells []any) ([]byte, error) {
	switch {
	case w.format == schemas.Avro:
		return w.codec.BinaryFromNative(append(buf, w.framing...), avroCells(w.root, cells, w.name))
	case w.format == schemas.JSON && w.connect:
		return append(appendJSONCells(append(buf, `{"schema":null,"payload":`...), w.root, cells), '}'), nil
	case w.format == schemas.JSON:
		return appendJSONCells(buf, w.root, cells), nil
	}
	switch cell := cells[w.root.slot].(type) {
	case string:
		return append(buf, cell...), nil
	case instant:
		return append(buf, cell.text()...), nil
	default:
		return appendJSONField(buf, cell), nil
	}
}

func appendJSONCells(buf []byte, node *pathNode, cells []any) []byte {
	if node.slot != noSlot {
		if t, ok := cells[node.slot].(instant); ok {
			return t.appendJSON(buf)
		}
		return appendJSONField(buf, cells[node.slot])
	}
	if isUnused(node, cells) {
		return append(buf, "null"...)
	}
	buf = append(buf, '{')
	for i, child := range node.children {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = appendJSONCells(append(encode.AppendJSONString(buf, child.name), ':'), child, cells)
	}
	return append(buf, '}')
}

func isUnused(node *pathNode, cells []any) bool {
	if node.name == "" {
		return false
	}
	for !node.isLeaf() {
		node = node.children[0]
	}
	return cells[node.slot] == unused{}
}

// avroCells returns a datum of avroSchema.
func avroCells(node *pathNode, cells []any, name string) any {
	if node.isLeaf() {
		switch cell := cells[node.slot].(type) {
		case string:
			return goavro.Union("string", cell)
		case float64:
			return goavro.Union("double", cell)
		case instant:
			return goavro.Union(avroBranches[timeSlot], cell.ms)
		}
		return nil
	}
	record := make(map[string]any, len(node.children))
	for i, child := range node.children {
		if child.isLeaf() {
			record[child.avroName] = avroCells(child, cells, "")
		} else if inner := innerName(name, i); !isUnused(child, cells) {
			record[child.avroName] = goavro.Union(inner, avroCells(child, cells, inner))
		}
	}
	return record
}

func innerName(outer string, field int) string { return fmt.Sprintf("%s_%d", outer, field+1) }

// avroSchema makes every field optional, so that a changed mapping stays compatible.
func (l *layout) avroSchema(root *pathNode, name string) string {
	t := l.avroType(root, name)
	if root.slot != noSlot {
		t = []any{"null", t}
	}
	text, _ := json.Marshal(t) // maps and strings always marshal
	return string(text)
}

func (l *layout) avroType(node *pathNode, name string) any {
	if node.slot != noSlot {
		switch l.roleOf(node.slot) {
		case mapping.AsTime:
			return map[string]any{"type": "long", "logicalType": "timestamp-millis"}
		case mapping.AsNumber:
			return "double"
		}
		return "string"
	}
	fields := []any{}
	for i, child := range node.children {
		fields = append(fields, map[string]any{"name": child.avroName, "type": []any{"null", l.avroType(child, innerName(name, i))}, "default": nil})
	}
	return map[string]any{"type": "record", "name": name, "fields": fields}
}

func (l *layout) roleOf(s slot) mapping.Role {
	if s == l.eventOp {
		return mapping.AsText
	}
	return l.sources[int(s)%len(l.sources)].Role
}
