package schemas

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/go-json-experiment/json"
	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/registry"
)

// A Decoder reads the records of the results, alerts and values topics. It is
// safe for concurrent use.
//
// If a record is bad, the error is a [*Rejection]. Any other error is trouble
// with the registry and says nothing of the record, so try it again.
type Decoder struct {
	format   Format
	registry *registry.Client
	labelled []string
	codecs   registry.Cache[*goavro.Codec]
}

// NewDecoder returns a decoder without contacting the registry, which for JSON
// may be nil. In JSON, "Infinity" is a number, except in the analyses named by
// labelled: list those that run wcc, where it could be a vertex's id.
func NewDecoder(format Format, at *Registry, labelled ...string) (*Decoder, error) {
	d := &Decoder{format: format, labelled: slices.Clone(labelled)}
	if at != nil {
		var err error
		if d.registry, err = registry.New(at.URL, at.Transport); err != nil {
			return nil, err
		}
	}
	if err := registry.CheckFormat(format, d.registry); err != nil {
		return nil, err
	}
	return d, nil
}

// DecodeResult reads a record of the results topic: one part of a version.
func (d *Decoder) DecodeResult(ctx context.Context, r *kgo.Record) (Result, error) {
	var record resultRecord
	if err := d.unmarshal(ctx, r, &record); err != nil {
		return Result{}, err
	}
	return d.result(&record)
}

// An outputRecord takes JSON by its tags, and Avro from goavro's maps.
type outputRecord interface{ fromAvro(native any) }

func (d *Decoder) unmarshal(ctx context.Context, r *kgo.Record, record outputRecord) error {
	if d.format == Avro {
		err := d.unmarshalAvro(ctx, r, record)
		if fault, ok := errors.AsType[*registry.RecordError](err); ok {
			return (*Rejection)(fault)
		}
		return err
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

func (d *Decoder) result(record *resultRecord) (Result, error) {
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

func (d *Decoder) value(analysis string, v any) (engine.Value, bool) {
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
