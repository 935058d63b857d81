package ingest

import (
	"bytes"
	"context"
	"errors"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// keyFormat is that of the values, unless the key is only ever taken whole.
func (l *layout) keyFormat(values schemas.Format) mapping.KeyFormat {
	switch {
	case l.KeyInRecord:
		return mapping.TextKey
	case l.KeyFormat != "":
		return l.KeyFormat
	case l.key != nil && !l.key.isLeaf():
		return mapping.KeyFormat(values)
	}
	return mapping.TextKey
}

// keyTrees are one way to read keys, and what is remembered for it.
type keyTrees struct {
	row, json *pathNode
	plans     *registry.Cache[*plan]
	types     *connectTypes
}

func (b *Batch) fillKey(ctx context.Context, r *kgo.Record, row *Row, trees keyTrees) error {
	if len(r.Key) == 0 {
		return reject(schemas.ReasonInvalidKey, "the record has no key; give it one, as the mapping reads it")
	}
	err := b.readKey(ctx, r, row, trees)
	if why, ok := errors.AsType[*schemas.Rejection](err); ok && why.Reason != schemas.ReasonUnknownSchema && why.Reason != schemas.ReasonInvalidKey {
		return reject(schemas.ReasonInvalidKey, "the key is not %s, as key_format has it: %s", b.decoder.keyFormat, why.Message)
	}
	return err
}

func (b *Batch) readKey(ctx context.Context, r *kgo.Record, row *Row, trees keyTrees) error {
	switch b.decoder.keyFormat {
	case mapping.JSONKey:
		data, err := unframeJSON(r.Key)
		if err != nil {
			return err
		}
		return row.fillFromJSON(data, trees.json, trees.row, trees.types)
	case mapping.AvroKey:
		ref, payload, err := registry.UnframeKey(r)
		if err != nil {
			return fromRegistry(err)
		}
		p, err := b.plan(ctx, ref, trees.row, trees.plans)
		if err != nil {
			return err
		}
		return row.draft.fillFromAvro(payload, p)
	}
	if err := b.decoder.layout.checkTextKey(r.Key, r.Headers); err != nil {
		return err
	}
	row.draft.values[trees.row.slot] = value{kind: textKind, text: r.Key}
	return nil
}

// checkTextKey refuses to take an encoded key for an id, unless key_format says
// so: its tombstone would unmark a vertex that does not exist, and nobody would notice.
func (l *layout) checkTextKey(key []byte, headers []kgo.RecordHeader) error {
	encoded := bytes.IndexByte([]byte("\x00{\""), key[0]) >= 0
	for i := range headers {
		encoded = encoded || headers[i].Key == registry.HeaderKeySchema
	}
	if encoded && l.KeyFormat == "" {
		return reject(schemas.ReasonInvalidKey, "the key %s looks like JSON or Avro; set the input's key_format to json, avro or text", quote(key))
	}
	return nil
}

// tombstone unmarks the vertex that a record's key names.
func (b *Batch) tombstone(ctx context.Context, r *kgo.Record, row *Row) (engine.Update, error) {
	l, d := b.decoder.layout, &row.draft
	if l.Mark == nil || l.eventOp != noSlot {
		return row.keylessTombstone(timestamp(r))
	}
	if err := b.fillKey(ctx, r, row, keyTrees{l.tombstone, l.jsonTombstone, &b.decoder.tombstonePlans, &row.tombstoneTypes}); err != nil {
		return engine.Update{}, err
	}
	u := engine.Update{Op: engine.Unmark, Set: l.Mark.Set, Vertex: d.vertexOfKey(), Time: timestamp(r)}
	if d.check(&u); d.err != nil {
		return engine.Update{}, within("in the tombstone's key", d.layout.explainAbsent(d.err, nil))
	}
	return u, nil
}

func (d *draft) vertexOfKey() string {
	whole := &d.values[d.layout.wholeKey]
	if whole.kind == absentKind {
		return d.vertex(current)
	}
	id, err := d.layout.ids[0].AppendWhole(d.ids[:0], d.id(d.layout.wholeKey))
	if err != nil && d.err == nil {
		d.fail(whole.invalid(schemas.ReasonInvalidID, mapping.Key, err))
	}
	return string(id)
}
