package schemas

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
)

// DecodeAlert reads a record of the alerts topic.
func (d *Decoder) DecodeAlert(ctx context.Context, r *kgo.Record) (Alert, error) {
	var record alertRecord
	if err := d.unmarshal(ctx, r, &record); err != nil {
		return Alert{}, err
	}
	value, ok := d.value("", record.Value)
	if !ok || record.Version == 0 || record.State != "raised" && record.State != "cleared" {
		return Alert{}, reject(ReasonMissingField, "the value lacks an alert's version, state or value; let only hopstream write to the topic")
	}
	alert := engine.Alert{Analysis: record.Analysis, Vertex: record.Vertex, Raised: record.State == "raised", Value: value}
	alert.Path.Truncated = record.Truncated
	for _, step := range record.Path {
		alert.Path.Steps = append(alert.Path.Steps, engine.Step(step))
	}
	return Alert{record.Version, record.Source, alert}, nil
}

type alertRecord struct {
	Version   engine.Version `json:"version"`
	Source    *Source        `json:"source"`
	Analysis  string         `json:"analysis"`
	Vertex    string         `json:"vertex"`
	State     string         `json:"state"`
	Value     any            `json:"value"`
	Path      []stepRecord   `json:"path"`
	Truncated bool           `json:"path_truncated"`
}

type stepRecord struct {
	Vertex string  `json:"vertex"`
	Weight float64 `json:"weight"`
}

func (r *alertRecord) fromAvro(native any) {
	r.Version, r.Source = engine.Version(get[int64](native, "version")), sourceFromAvro(native)
	r.Analysis, r.Vertex, r.State = get[string](native, "analysis"), get[string](native, "vertex"), get[string](native, "state")
	r.Value, r.Truncated = branch(native, "value"), get[bool](native, "path_truncated")
	for _, step := range get[[]any](native, "path") {
		weight, _ := branch(step, "weight").(float64)
		r.Path = append(r.Path, stepRecord{get[string](step, "vertex"), weight})
	}
}
