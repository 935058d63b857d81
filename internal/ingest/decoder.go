// Package ingest turns an input's records into updates, or rejects them, and
// writes records that an input reads back.
//
// A layout gives each field that matters a slot. A reader of JSON, Avro or a
// table's cells fills those slots in a draft, and the draft makes the update
// by the same rules for all of them.
package ingest

import (
	"context"
	"errors"
	"sync"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// MaxRecordBytes is the size of the largest input value that is decoded.
const MaxRecordBytes = 16 << 20

const maxTxnUpdates = 250_000

// A Decoder turns the records of one input into updates. It is safe for
// concurrent use.
type Decoder struct {
	format    schemas.Format
	keyFormat mapping.KeyFormat
	layout    *layout
	registry  *registry.Client
	horizon   horizon
	rows      sync.Pool

	valuePlans, keyPlans, tombstonePlans registry.Cache[*plan]
}

// NewDecoder returns a decoder of mapped records, or of native updates if m is
// nil. For JSON, client may be nil.
func NewDecoder(format schemas.Format, m *mapping.Mapping, client *registry.Client) (*Decoder, error) {
	l, err := checkedLayout(format, m, client)
	if err != nil {
		return nil, err
	}
	d := &Decoder{format: format, keyFormat: l.keyFormat(format), layout: l, registry: client, horizon: horizon{skew: l.Clock.MaxSkew}}
	d.rows.New = func() any { return d.NewRow() }
	return d, nil
}

func checkedLayout(format schemas.Format, m *mapping.Mapping, client *registry.Client) (*layout, error) {
	if err := registry.CheckFormat(format, client); err != nil {
		return nil, err
	}
	l, err := newLayout(m)
	if err == nil && l.keyFormat(format) == mapping.AvroKey {
		err = registry.CheckFormat(schemas.Avro, client)
	}
	return l, err
}

// Decode returns a valid update, which shares no memory with the record. If the
// record is bad, the error is a *schemas.Rejection. Any other error is trouble with the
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
	unknown map[registry.Ref]error
}

// NewBatch returns a Batch for records that are already in hand.
func (d *Decoder) NewBatch() Batch { return Batch{decoder: d} }

// Decode is Decoder.Decode, but asks only once for a schema that is unknown.
func (b *Batch) Decode(ctx context.Context, r *kgo.Record) (u engine.Update, err error) {
	err = b.DecodeInto(ctx, r, &u)
	return u, err
}

// DecodeInto is Decode without a copy. The update must be empty, and stays so after an error.
func (b *Batch) DecodeInto(ctx context.Context, r *kgo.Record, u *engine.Update) error {
	if size := max(len(r.Value), len(r.Key)); size > MaxRecordBytes {
		return reject(schemas.ReasonTooLarge, "the value or the key has %d bytes; keep it within %d", size, MaxRecordBytes)
	}
	row := b.decoder.rows.Get().(*Row)
	defer b.decoder.rows.Put(row)
	row.reset()
	if r.Value != nil {
		if err := b.fillValue(ctx, r, row); err != nil {
			return err
		}
	}
	if r.Value == nil || row.isTombstone() {
		var err error
		*u, err = b.tombstone(ctx, r, row)
		return err
	}
	if l := b.decoder.layout; l.key != nil {
		if err := b.fillKey(ctx, r, row, keyTrees{l.key, l.jsonKey, &b.decoder.keyPlans, &row.keyTypes}); err != nil {
			return err
		}
	}
	return row.updateInto(u, timestamp(r))
}

func (b *Batch) fillValue(ctx context.Context, r *kgo.Record, row *Row) error {
	d := b.decoder
	switch {
	case d.layout.value == nil: // the key says it all
		return nil
	case len(r.Value) == 0:
		return errEmpty()
	case d.format == schemas.JSON:
		return row.fillValueFromJSON(r.Value)
	}
	ref, payload, err := registry.UnframeValue(r)
	if err != nil {
		return fromRegistry(err)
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

func (b *Batch) plan(ctx context.Context, ref registry.Ref, root *pathNode, plans *registry.Cache[*plan]) (*plan, error) {
	if p, ok := plans.Get(ref); ok {
		return p, nil
	}
	if err := b.unknown[ref]; err != nil {
		return nil, err
	}
	schema, err := b.decoder.registry.Schema(ctx, ref)
	err = fromRegistry(err)
	if why, ok := errors.AsType[*schemas.Rejection](err); ok && why.Reason == schemas.ReasonUnknownSchema {
		if b.unknown == nil {
			b.unknown = map[registry.Ref]error{}
		}
		b.unknown[ref] = err
	}
	if err != nil {
		return nil, err
	}
	p := compile(schema.Root, root, b.decoder.layout.native)
	plans.Put(ref, schema, p)
	return p, nil
}
