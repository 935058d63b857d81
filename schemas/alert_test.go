package schemas

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
)

// The decoder reads Avro with goavro, so these tests also hold the encoders against it.
func forEachFormat(t *testing.T, test func(*testing.T, *AlertEncoder, *ValueEncoder, *ResultDecoder)) {
	r := startRegistry(t).Registry
	for _, format := range []Format{JSON, Avro} {
		t.Run(string(format), func(t *testing.T) {
			test(t, must(NewAlertEncoder(t.Context(), format, r, "a")), must(NewValueEncoder(t.Context(), format, r, "v")), must(NewResultDecoder(format, r, "rings")))
		})
	}
}

func TestAlertsReadBack(t *testing.T) {
	steps := []engine.Step{{Vertex: "a"}, {Vertex: "x\"", Weight: 0}, {Vertex: "b", Weight: 12.5}}
	forEachFormat(t, func(t *testing.T, alerts *AlertEncoder, _ *ValueEncoder, d *ResultDecoder) {
		for _, want := range []Alert{
			{42, &Source{"payments", 3, 1017}, engine.Alert{Analysis: "hops", Vertex: "b", Raised: true, Value: number(2), Path: engine.Path{Steps: steps}}},
			{43, nil, engine.Alert{Analysis: "width", Vertex: "a", Raised: true, Value: number(math.Inf(1)), Path: engine.Path{Steps: steps[:1]}}},
			{44, nil, engine.Alert{Analysis: "hops", Vertex: "b", Raised: true, Value: number(9), Path: engine.Path{Steps: steps[2:], Truncated: true}}},
			{45, nil, engine.Alert{Analysis: "hops", Vertex: "b"}},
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
	alert := Alert{Version: 1, Alert: engine.Alert{Analysis: "x", Vertex: id, Raised: true, Value: number(1), Path: engine.Path{Steps: steps}}}
	forEachFormat(t, func(t *testing.T, alerts *AlertEncoder, _ *ValueEncoder, d *ResultDecoder) {
		encoded := alerts.Append([]byte("before"), alert, MinResultBytes)[len("before"):]
		path := must(d.DecodeAlert(t.Context(), &kgo.Record{Value: encoded})).Path
		if n := len(path.Steps); len(encoded) > MinResultBytes || !path.Truncated || n < 2 || !slices.Equal(path.Steps, steps[len(steps)-n:]) {
			t.Errorf("%d bytes with %d steps, truncated: %v", len(encoded), n, path.Truncated)
		}
	})
}

func TestValuesReadBack(t *testing.T) {
	forEachFormat(t, func(t *testing.T, _ *AlertEncoder, values *ValueEncoder, d *ResultDecoder) {
		for _, want := range []Value{{7, "hops", "a/b", number(2)}, {8, "rings", "c", label("Infinity")}, {0, "hops", "gone", engine.Value{}}} {
			r := &kgo.Record{Key: want.AppendKey(nil)}
			if want.Value.Valid {
				r.Value = values.Append(nil, &want)
			}
			if got := must(d.DecodeValue(t.Context(), r)); got != want {
				t.Errorf("got %+v, want %+v", got, want)
			}
		}
	})
}
