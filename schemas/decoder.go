package schemas

import (
	"context"
	"errors"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
)

// A Decoder turns the records of one input into updates. It is safe for
// concurrent use.
type Decoder struct {
	format   Format
	layout   *layout
	registry *Registry
	plans    cache[*step]
}

// NewDecoder returns a decoder of mapped edges, or of native updates if edge is
// nil. For JSON, registry may be nil.
func NewDecoder(format Format, edge *EdgeMapping, registry *Registry) (*Decoder, error) {
	if err := format.check(registry); err != nil {
		return nil, err
	}
	l, err := newLayout(edge)
	if err != nil {
		return nil, err
	}
	return &Decoder{format: format, layout: l, registry: registry}, nil
}

// Decode returns a valid update, which shares no memory with the record. If the
// record is bad, the error is a *Rejection. Any other error is trouble with the
// registry and says nothing of the record, so try it again.
func (d *Decoder) Decode(ctx context.Context, r *kgo.Record) (engine.Update, error) {
	batch := d.NewBatch()
	return batch.Decode(ctx, r)
}

// A Batch decodes records that had all been fetched when it was made. A schema
// is registered before its records are written, so one answer that the registry
// lacks it holds for them all. A Batch is not safe for concurrent use.
type Batch struct {
	decoder *Decoder
	unknown map[schemaRef]error
}

// NewBatch returns a Batch for records that are already in hand.
func (d *Decoder) NewBatch() Batch { return Batch{decoder: d} }

// Decode is Decoder.Decode, but asks only once for a schema that is unknown.
func (b *Batch) Decode(ctx context.Context, r *kgo.Record) (engine.Update, error) {
	d := b.decoder
	switch {
	case len(r.Value) == 0:
		return engine.Update{}, reject(ReasonEmpty, "the record is a tombstone, or its value is empty; to delete, send a del_edge or del_vertex update")
	case len(r.Value) > MaxRecordBytes:
		return engine.Update{}, reject(ReasonTooLarge, "the value has %d bytes; keep it within %d", len(r.Value), MaxRecordBytes)
	case d.format == JSON:
		return decodeJSON(r.Value, d.layout, timestamp(r))
	}
	ref, payload, err := unframe(r)
	if err != nil {
		return engine.Update{}, err
	}
	plan, err := b.plan(ctx, ref)
	if err != nil {
		return engine.Update{}, err
	}
	return decodeAvro(payload, plan, d.layout, timestamp(r))
}

func timestamp(r *kgo.Record) int64 {
	if r.Timestamp.IsZero() {
		return 0
	}
	return r.Timestamp.UnixMilli()
}

func (b *Batch) plan(ctx context.Context, ref schemaRef) (*step, error) {
	d := b.decoder
	if plan, ok := d.plans.get(ref); ok {
		return plan, nil
	}
	if err := b.unknown[ref]; err != nil {
		return nil, err
	}
	schema, err := d.registry.schema(ctx, ref)
	if why, ok := errors.AsType[*Rejection](err); ok && why.Reason == ReasonUnknownSchema {
		if b.unknown == nil {
			b.unknown = map[schemaRef]error{}
		}
		b.unknown[ref] = err
	}
	if err != nil {
		return nil, err
	}
	plan := compile(schema.root, d.layout)
	d.plans.put(ref, schema, plan)
	return plan, nil
}

// A Row is an update as a table holds it: every cell is text, and an empty cell
// has no value.
type Row struct{ Op, Src, Dst, Weight, Vertex, Set, Score, Time []byte }

// DecodeRow is Decode for a row, whose columns the caller has already picked by
// the decoder's mapping. A row with no time gets fallbackTime.
func (d *Decoder) DecodeRow(row *Row, fallbackTime int64) (engine.Update, error) {
	from := draft{layout: d.layout}
	for s, cell := range [...][]byte{
		opSlot: row.Op, srcSlot: row.Src, dstSlot: row.Dst, weightSlot: row.Weight,
		vertexSlot: row.Vertex, setSlot: row.Set, scoreSlot: row.Score, timeSlot: row.Time,
	} {
		from.values[s] = value{kind: nullKind}
		if len(cell) > 0 {
			from.values[s] = value{kind: textKind, text: cell}
		}
	}
	if string(row.Op) == engine.Txn.String() {
		return engine.Update{}, reject(ReasonInvalidOp, "a row cannot hold a txn; write it in a file of JSON lines")
	}
	return from.update(fallbackTime)
}
