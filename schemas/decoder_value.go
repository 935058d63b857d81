package schemas

import (
	"context"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
)

// DecodeValue reads a record of the values topic. A tombstone is a null value.
func (d *Decoder) DecodeValue(ctx context.Context, r *kgo.Record) (Value, error) {
	var record valueRecord
	if r.Value != nil {
		if err := d.unmarshal(ctx, r, &record); err != nil {
			return Value{}, err
		}
	}
	analysis, vertex, keyed := strings.Cut(string(r.Key), "/")
	value, ok := d.value(analysis, record.Value)
	if !keyed || !ok || value.Valid != (r.Value != nil) {
		return Value{}, reject(ReasonMissingField, "the record lacks a value's key or value; let only hopstream write to the topic")
	}
	return Value{record.Version, analysis, vertex, value}, nil
}

type valueRecord struct {
	Version engine.Version `json:"version"`
	Value   any            `json:"value"`
}

func (r *valueRecord) fromAvro(native any) {
	r.Version, r.Value = engine.Version(get[int64](native, "version")), branch(native, "value")
}
