package encode

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/schemas"
)

// The decoder reads Avro with goavro, so these tests also hold the encoders against it.
func forEachFormat(t *testing.T, test func(*testing.T, *AlertEncoder, *ValueEncoder, *schemas.Decoder)) {
	r := registrytest.Start(t)
	for _, format := range []schemas.Format{schemas.JSON, schemas.Avro} {
		t.Run(string(format), func(t *testing.T) {
			test(t, must(NewAlertEncoder(t.Context(), format, r.Client, "a")), must(NewValueEncoder(t.Context(), format, r.Client, "v")), decoderOf(format, r, "rings"))
		})
	}
}

func TestAlertsReadBack(t *testing.T) {
	steps := []engine.Step{{Vertex: "a"}, {Vertex: "x\"", Weight: 0}, {Vertex: "b", Weight: 12.5}}
	forEachFormat(t, func(t *testing.T, alerts *AlertEncoder, _ *ValueEncoder, d *schemas.Decoder) {
		for _, want := range []schemas.Alert{
			{Version: 42, Source: &schemas.Source{Topic: "payments", Partition: 3, Offset: 1017}, Alert: engine.Alert{Analysis: "hops", Vertex: "b", Raised: true, Value: number(2), Path: engine.Path{Steps: steps}}},
			{Version: 43, Alert: engine.Alert{Analysis: "width", Vertex: "a", Raised: true, Value: number(math.Inf(1)), Path: engine.Path{Steps: steps[:1]}}},
			{Version: 44, Alert: engine.Alert{Analysis: "hops", Vertex: "b", Raised: true, Value: number(9), Path: engine.Path{Steps: steps[2:], Truncated: true}}},
			{Version: 45, Alert: engine.Alert{Analysis: "hops", Vertex: "b"}},
		} {
			got := must(d.DecodeAlert(t.Context(), &kgo.Record{Value: alerts.Append(nil, want, MinResultBytes)}))
			if diff := cmp.Diff(want, got); diff != "" {
				t.Errorf("(-want +got):\n%s", diff)
			}
		}
	})
}

func TestAPathThatIsTooLongKeepsItsEnd(t *testing.T) {
	id := strings.Repeat("\x01", engine.MaxIDBytes)
	steps := append(slices.Repeat([]engine.Step{{Vertex: id, Weight: 1}}, engine.MaxPathSteps-1), engine.Step{Vertex: "last", Weight: 2})
	alert := schemas.Alert{Version: 1, Alert: engine.Alert{Analysis: "x", Vertex: id, Raised: true, Value: number(1), Path: engine.Path{Steps: steps}}}
	forEachFormat(t, func(t *testing.T, alerts *AlertEncoder, _ *ValueEncoder, d *schemas.Decoder) {
		encoded := alerts.Append([]byte("before"), alert, MinResultBytes)[len("before"):]
		path := must(d.DecodeAlert(t.Context(), &kgo.Record{Value: encoded})).Path
		if n := len(path.Steps); len(encoded) > MinResultBytes || !path.Truncated || n < 2 || !slices.Equal(path.Steps, steps[len(steps)-n:]) {
			t.Errorf("%d bytes with %d steps, truncated: %v", len(encoded), n, path.Truncated)
		}
	})
}

func TestValuesReadBack(t *testing.T) {
	forEachFormat(t, func(t *testing.T, _ *AlertEncoder, values *ValueEncoder, d *schemas.Decoder) {
		for _, want := range []schemas.Value{
			{Version: 7, Analysis: "hops", Vertex: "a/b", Value: number(2)},
			{Version: 8, Analysis: "rings", Vertex: "c", Value: label("Infinity")},
			{Analysis: "hops", Vertex: "gone"},
		} {
			r := &kgo.Record{Key: AppendValueKey(nil, &want)}
			if want.Value.Valid {
				r.Value = values.Append(nil, &want)
			}
			if got := must(d.DecodeValue(t.Context(), r)); got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
}
