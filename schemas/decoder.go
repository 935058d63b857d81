package schemas

import (
	"context"
	"errors"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
)

// A Decoder turns the records of one input into updates. It is safe for
// concurrent use.
type Decoder struct {
	format    Format
	keyFormat mapping.KeyFormat
	layout    *layout
	registry  *Registry
	horizon   horizon
	rows      sync.Pool

	valuePlans, keyPlans, tombstonePlans cache[*plan]
}

// NewDecoder returns a decoder of mapped records, or of native updates if m is
// nil. For JSON, registry may be nil.
func NewDecoder(format Format, m *mapping.Mapping, registry *Registry) (*Decoder, error) {
	l, err := checkedLayout(format, m, registry)
	if err != nil {
		return nil, err
	}
	d := &Decoder{format: format, keyFormat: l.keyFormat(format), layout: l, registry: registry, horizon: horizon{skew: l.Clock.MaxSkew}}
	d.rows.New = func() any { return d.NewRow() }
	return d, nil
}

func checkedLayout(format Format, m *mapping.Mapping, registry *Registry) (*layout, error) {
	if err := format.check(registry); err != nil {
		return nil, err
	}
	l, err := newLayout(m)
	if err == nil && l.keyFormat(format) == mapping.AvroKey {
		err = Avro.check(registry)
	}
	return l, err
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
	if size := max(len(r.Value), len(r.Key)); size > MaxRecordBytes {
		return engine.Update{}, reject(ReasonTooLarge, "the value or the key has %d bytes; keep it within %d", size, MaxRecordBytes)
	}
	row := b.decoder.rows.Get().(*Row)
	defer b.decoder.rows.Put(row)
	row.reset()
	if r.Value == nil {
		return b.tombstone(ctx, r, row)
	}
	if err := b.fillValue(ctx, r, row); err != nil {
		return engine.Update{}, err
	}
	if row.isTombstone() {
		return b.tombstone(ctx, r, row)
	}
	if l := b.decoder.layout; l.key != nil {
		if err := b.fillKey(ctx, r, row, keyTrees{l.key, l.jsonKey, &b.decoder.keyPlans, &row.keyTypes}); err != nil {
			return engine.Update{}, err
		}
	}
	return row.update(timestamp(r))
}

func (b *Batch) fillValue(ctx context.Context, r *kgo.Record, row *Row) error {
	d := b.decoder
	switch {
	case d.layout.value == nil: // the key says it all
		return nil
	case len(r.Value) == 0:
		return errEmpty()
	case d.format == JSON:
		return row.fillValueFromJSON(r.Value)
	}
	ref, payload, err := unframe(r)
	if err != nil {
		return err
	}
	if row.plan == nil || row.planRef != ref {
		if row.plan, err = b.plan(ctx, ref, d.layout.value, &d.valuePlans); err != nil {
			return err
		}
		row.planRef = ref
	}
	row.avroType = row.plan.typ
	return row.draft.fillFromAvro(payload, row.plan)
}

func timestamp(r *kgo.Record) int64 {
	if r.Timestamp.IsZero() {
		return 0
	}
	return r.Timestamp.UnixMilli()
}

func (b *Batch) plan(ctx context.Context, ref schemaRef, root *pathNode, plans *cache[*plan]) (*plan, error) {
	if p, ok := plans.get(ref); ok {
		return p, nil
	}
	if err := b.unknown[ref]; err != nil {
		return nil, err
	}
	schema, err := b.decoder.registry.schema(ctx, ref)
	if why, ok := errors.AsType[*Rejection](err); ok && why.Reason == ReasonUnknownSchema {
		if b.unknown == nil {
			b.unknown = map[schemaRef]error{}
		}
		b.unknown[ref] = err
	}
	if err != nil {
		return nil, err
	}
	p := compile(schema.root, root, b.decoder.layout.native)
	plans.put(ref, schema, p)
	return p, nil
}
