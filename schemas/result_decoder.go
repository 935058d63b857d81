package schemas

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/avro"
)

// A ResultDecoder reads the records of the results, alerts and values topics.
// It is safe for concurrent use.
type ResultDecoder struct {
	format   Format
	registry *Registry
	labelled []string
	codecs   cache[*goavro.Codec]
}

// NewResultDecoder returns a decoder; for JSON, registry may be nil. In JSON,
// "Infinity" is a number, except in the analyses named by labelled: list those
// that run wcc, where it could be a vertex's id.
func NewResultDecoder(format Format, registry *Registry, labelled ...string) (*ResultDecoder, error) {
	if err := format.check(registry); err != nil {
		return nil, err
	}
	return &ResultDecoder{format: format, registry: registry, labelled: labelled}, nil
}

// Decode returns one part of a version. Its errors are those of Decoder.Decode.
func (d *ResultDecoder) Decode(ctx context.Context, r *kgo.Record) (Result, error) {
	var record resultRecord
	if err := d.unmarshal(ctx, r, &record); err != nil {
		return Result{}, err
	}
	return d.result(&record)
}

// An outputRecord takes JSON by its tags, and Avro from goavro's maps.
type outputRecord interface{ fromAvro(native any) }

func (d *ResultDecoder) unmarshal(ctx context.Context, r *kgo.Record, record outputRecord) error {
	if d.format == Avro {
		return d.unmarshalAvro(ctx, r, record)
	}
	if err := json.Unmarshal(r.Value, record); err != nil {
		return reject(ReasonInvalidJSON, "the value is not a result in JSON: %v; check output.format", err)
	}
	return nil
}

// A resultRecord is a result as either format holds it.
type resultRecord struct {
	Version   engine.Version `json:"version"`
	Previous  engine.Version `json:"previous"`
	Cause     string         `json:"cause"`
	Source    *Source        `json:"source"`
	Part      int            `json:"part"`
	Parts     int            `json:"parts"`
	Changes   []changeRecord `json:"changes"`
	Watermark int64          `json:"watermark"`
}

type changeRecord struct {
	Analysis string `json:"analysis"`
	Vertex   string `json:"vertex"`
	Old      any    `json:"old"`
	New      any    `json:"new"`
	Via      string `json:"via"`
}

func (d *ResultDecoder) result(record *resultRecord) (Result, error) {
	cause := slices.Index(causeNames[:], record.Cause)
	if cause < 0 || record.Version == 0 || record.Part < 1 || record.Part > record.Parts {
		return Result{}, reject(ReasonMissingField, "the value lacks a result's version, cause or part; let only hopstream write to the topic")
	}
	result := Result{
		Version: record.Version, Previous: record.Previous, Cause: Cause(cause),
		Source: record.Source, Part: record.Part, Parts: record.Parts, Watermark: record.Watermark,
	}
	for _, c := range record.Changes {
		before, beforeOK := d.value(c.Analysis, c.Old)
		after, afterOK := d.value(c.Analysis, c.New)
		if !beforeOK || !afterOK {
			return Result{}, reject(ReasonWrongType, "a change's value is not null, a number or text; let only hopstream write to the topic")
		}
		result.Changes = append(result.Changes, engine.Change{Analysis: c.Analysis, Vertex: c.Vertex, Old: before, New: after, Via: c.Via})
	}
	return result, nil
}

var infinities = map[string]float64{"Infinity": math.Inf(1), "-Infinity": math.Inf(-1)}

func (d *ResultDecoder) value(analysis string, v any) (engine.Value, bool) {
	switch v := v.(type) {
	case float64:
		return engine.Value{Valid: true, Number: v}, !math.IsNaN(v)
	case string:
		if x, ok := infinities[v]; ok && d.format == JSON && !slices.Contains(d.labelled, analysis) {
			return engine.Value{Valid: true, Number: x}, true
		}
		return engine.Value{Valid: true, Label: v}, true
	}
	return engine.Value{}, v == nil
}

func (d *ResultDecoder) unmarshalAvro(ctx context.Context, r *kgo.Record, record outputRecord) error {
	ref, payload, err := unframe(r)
	if err != nil {
		return err
	}
	schema, err := d.registry.schema(ctx, ref)
	if err != nil {
		return err
	}
	// goavro allocates whatever a length claims, so it gets only checked bytes.
	reader := avro.NewReader(payload)
	reader.Skip(schema.root)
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

func (d *ResultDecoder) native(ref schemaRef, schema *writerSchema, payload []byte) (native any, err error) {
	defer func() {
		if recover() != nil { // goavro panics on some schemas
			err = errors.New("the schema is malformed")
		}
	}()
	codec, ok := d.codecs.get(ref)
	if !ok {
		if codec, err = goavro.NewCodec(schema.text); err != nil {
			return nil, fmt.Errorf("the schema is malformed: %w", err)
		}
		d.codecs.put(ref, schema, codec)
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
