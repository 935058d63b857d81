package schemas

import (
	"context"
	"errors"
	"fmt"

	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/registry"
)

func (d *Decoder) unmarshalAvro(ctx context.Context, r *kgo.Record, record outputRecord) error {
	ref, payload, err := registry.UnframeValue(r)
	if err != nil {
		return err
	}
	schema, err := d.registry.Schema(ctx, ref)
	if err != nil {
		return err
	}
	// goavro allocates whatever a length claims, so it gets only checked bytes.
	reader := avro.NewReader(payload)
	reader.Skip(schema.Root)
	if err := reader.Finish(); err != nil {
		return errInvalidAvro(err)
	}
	native, err := d.native(ref, schema, payload)
	if err != nil {
		return errInvalidAvro(err)
	}
	record.fromAvro(native)
	return nil
}

func (d *Decoder) native(ref registry.Ref, schema *registry.Schema, payload []byte) (native any, err error) {
	defer func() {
		if recover() != nil { // goavro panics on some schemas
			err = errors.New("the schema is malformed")
		}
	}()
	codec, ok := d.codecs.Get(ref)
	if !ok {
		if codec, err = goavro.NewCodec(schema.Text); err != nil {
			return nil, fmt.Errorf("the schema is malformed: %w", err)
		}
		d.codecs.Put(ref, schema, codec)
	}
	native, _, err = codec.NativeFromBinary(payload)
	return native, err
}

func (r *resultRecord) fromAvro(native any) {
	r.Version, r.Previous = engine.Version(get[int64](native, "version")), engine.Version(get[int64](native, "previous"))
	r.Cause = get[string](native, "cause")
	r.Part, r.Parts = int(get[int32](native, "part")), int(get[int32](native, "parts"))
	r.Source, r.Watermark = sourceFromAvro(native), get[int64](native, "watermark")
	for _, c := range get[[]any](native, "changes") {
		via, _ := branch(c, "via").(string)
		r.Changes = append(r.Changes, changeRecord{get[string](c, "analysis"), get[string](c, "vertex"), branch(c, "old"), branch(c, "new"), via})
	}
}

func sourceFromAvro(record any) *Source {
	source := branch(record, "source")
	if source == nil {
		return nil
	}
	return &Source{get[string](source, "topic"), get[int32](source, "partition"), get[int64](source, "offset")}
}

// get returns a field of one of goavro's records, or the zero value.
func get[T any](record any, field string) T {
	fields, _ := record.(map[string]any)
	v, _ := fields[field].(T)
	return v
}

// branch returns the value of a union field, which goavro wraps in a map.
func branch(record any, field string) any {
	for _, v := range get[map[string]any](record, field) {
		return v
	}
	return nil
}

func errInvalidAvro(cause error) error {
	return reject(ReasonInvalidAvro, "the value does not fit its schema: %v; let only hopstream write to the topic", cause)
}
