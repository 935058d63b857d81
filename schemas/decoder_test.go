package schemas

import (
	"errors"
	"math"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/registry/registrytest"
)

func TestWhatIsNoResultIsRejected(t *testing.T) {
	r := registrytest.Start(t)
	resultSchema, err := Files.ReadFile("result.avsc")
	if err != nil {
		t.Fatal(err)
	}
	for format, values := range map[Format][][]byte{
		JSON: {nil, []byte(`{}`), []byte(`{"version":1,"cause":"record","part":1,"parts":1,"changes":[{"new":true}]}`)},
		Avro: {
			nil,
			{0, 0, 0, 0, 9},
			registrytest.Datum(r.Add(string(resultSchema)), 1, 0, 0, 0, 1, 1, math.MaxInt32), registrytest.Datum(r.Add(`"int"`), 1),
			registrytest.Datum(r.Add(registrytest.RecordOf("R", "a", `{"type":"bytes","logicalType":"decimal","precision":2}`, "b", `{"type":"bytes","logicalType":"decimal"}`)), "a", "b"),
		},
	} {
		d, err := NewDecoder(format, &Registry{URL: r.Fake.URL()})
		if err != nil {
			t.Fatal(err)
		}
		for _, value := range values {
			_, err := d.DecodeResult(t.Context(), &kgo.Record{Value: value})
			if _, ok := errors.AsType[*Rejection](err); !ok {
				t.Errorf("%s %q: got %v, want a Rejection", format, value, err)
			}
		}
	}
}
