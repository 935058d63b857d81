package encode

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/schemas"
)

type object = map[string]any

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func decoderOf(format schemas.Format, r *registrytest.Registry, labelled ...string) *schemas.Decoder {
	return must(schemas.NewDecoder(format, &schemas.Registry{URL: r.Fake.URL()}, labelled...))
}

func number(x float64) engine.Value { return engine.Value{Valid: true, Number: x} }

func label(id string) engine.Value { return engine.Value{Valid: true, Label: id} }

var sampleResult = schemas.Result{
	Version: 42, Previous: 41, Source: &schemas.Source{Topic: "payments", Partition: 3, Offset: 1017}, Part: 1, Parts: 1,
	Changes: []engine.Change{
		{Analysis: "hops", Vertex: "b", New: number(1), Via: "a"},
		{Analysis: "width", Vertex: "a", Old: number(12.5), New: number(math.Inf(1))},
		{Analysis: "rings", Vertex: "c", Old: label("17"), New: label("Infinity")},
	},
}

type resultCodec struct {
	*ResultEncoder
	*schemas.Decoder
}

func resultCodecs(tb testing.TB) map[schemas.Format]resultCodec {
	r := registrytest.Start(tb)
	codecs := map[schemas.Format]resultCodec{}
	for _, format := range []schemas.Format{schemas.JSON, schemas.Avro} {
		codecs[format] = resultCodec{
			must(NewResultEncoder(tb.Context(), format, r.Client, "fraud.results")),
			decoderOf(format, r, "rings"),
		}
	}
	return codecs
}

func (c resultCodec) parts(tb testing.TB, r *schemas.Result, limit int) [][]byte {
	tb.Helper()
	_, values, err := c.Encode(nil, nil, r, limit)
	if err != nil {
		tb.Fatal(err)
	}
	return values
}

func TestResultGoldenFiles(t *testing.T) {
	for format, c := range resultCodecs(t) {
		golden := bytes.TrimSuffix(must(os.ReadFile("testdata/result."+string(format))), []byte("\n"))
		if got := c.parts(t, &sampleResult, MinResultBytes); len(got) != 1 || !bytes.Equal(got[0], golden) {
			t.Errorf("%s: got %q, want %q", format, got, golden)
		}
		if diff := cmp.Diff(sampleResult, must(c.DecodeResult(t.Context(), kgo.SliceRecord(golden)))); diff != "" {
			t.Errorf("%s (-want +got):\n%s", format, diff)
		}
	}
}

func TestAvroTellsALabelFromInfinityUnaided(t *testing.T) {
	r := registrytest.Start(t)
	c := resultCodec{must(NewResultEncoder(t.Context(), schemas.Avro, r.Client, "t")), decoderOf(schemas.Avro, r)}
	got := must(c.DecodeResult(t.Context(), kgo.SliceRecord(c.parts(t, &sampleResult, MinResultBytes)[0])))
	if diff := cmp.Diff(sampleResult, got); diff != "" || !r.Fake.SubjectExists("t-value") {
		t.Errorf("t-value is not registered, or (-want +got):\n%s", diff)
	}
}

func randomID(rng *rand.Rand) string {
	pieces := []string{"a", "acct-17", `"`, `\`, "\x00", "\n", "é", "😀", "\u2028", "<"}
	return strings.Repeat(pieces[rng.IntN(len(pieces))]+pieces[rng.IntN(len(pieces))], 1+rng.IntN(3))
}

func randomResult(rng *rand.Rand, changes int) *schemas.Result {
	r := &schemas.Result{Version: engine.Version(1 + rng.Int64N(1<<rng.IntN(53))), Cause: schemas.Cause(rng.IntN(3)), Watermark: rng.Int64N(2) * rng.Int64N(1<<50)}
	if r.Previous = r.Version - 1; r.Cause == schemas.CauseRecord {
		r.Source = &schemas.Source{Topic: "payments", Partition: rng.Int32(), Offset: rng.Int64()}
	}
	value := func() engine.Value {
		return []engine.Value{
			{}, label(randomID(rng)), number(float64(rng.IntN(9))), number(math.Inf(rng.IntN(2) - 1)), number(math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100)),
		}[rng.IntN(5)]
	}
	for range changes {
		r.Changes = append(r.Changes, engine.Change{Analysis: "x", Vertex: randomID(rng), Old: value(), New: value(), Via: []string{"", randomID(rng)}[rng.IntN(2)]})
	}
	return r
}

// Decode reads Avro with goavro, so this also holds the encoder against it.
func TestPartsFitAndJoinToTheVersion(t *testing.T) {
	for format, c := range resultCodecs(t) {
		rng := rand.New(rand.NewPCG(3, 4))
		for range 100 {
			want, limit := randomResult(rng, rng.IntN(1<<rng.IntN(10))), 700+rng.IntN(2000)
			values := c.parts(t, want, limit)
			var joined []engine.Change
			for i, value := range values {
				got := must(c.DecodeResult(t.Context(), kgo.SliceRecord(value)))
				if len(value) > limit || (i < len(values)-1 && len(value) < limit-600) || (format == schemas.JSON && !json.Valid(value)) {
					t.Fatalf("%s: part %d of %d has %d bytes, with a limit of %d: %q", format, i+1, len(values), len(value), limit, value)
				}
				joined = append(joined, got.Changes...)
				head := *want
				head.Part, head.Parts, head.Changes = i+1, len(values), got.Changes
				if !reflect.DeepEqual(head, got) {
					t.Fatalf("%s: got %+v, want %+v", format, got, head)
				}
			}
			if !slices.Equal(want.Changes, joined) {
				t.Fatalf("%s (-want +got):\n%s", format, cmp.Diff(want.Changes, joined))
			}
		}
	}
}

func TestEveryLimitIsKept(t *testing.T) {
	r := sampleResult
	r.Changes = slices.Repeat(r.Changes[:1], 150)
	for format, c := range resultCodecs(t) {
		whole := len(c.parts(t, &r, math.MaxInt)[0])
		for limit := 220; limit <= whole; limit += 1 + limit/500 {
			for _, value := range c.parts(t, &r, limit) {
				if len(value) > limit {
					t.Fatalf("%s: %d bytes with a limit of %d", format, len(value), limit)
				}
			}
		}
		if exact, less := c.parts(t, &r, whole), c.parts(t, &r, whole-1); len(exact) != 1 || len(less) != 2 {
			t.Errorf("%s: %d and %d parts, want 1 and 2", format, len(exact), len(less))
		}
	}
}

func TestTheLargestChangeFitsTheLeastLimit(t *testing.T) {
	id := strings.Repeat("\x01", engine.MaxIDBytes)
	r := schemas.Result{Version: 1, Source: &schemas.Source{Topic: strings.Repeat("t", 249)}, Changes: slices.Repeat([]engine.Change{{Analysis: id, Vertex: id, Old: label(id), New: label(id), Via: id}}, 9)}
	for format, c := range resultCodecs(t) {
		if values := c.parts(t, &r, MinResultBytes); len(values) < 2 {
			t.Errorf("%s: not split", format)
		}
		for _, tooLarge := range []*schemas.Result{&r, {Version: 1}} {
			buf, values, err := c.Encode([]byte("kept"), [][]byte{nil}, tooLarge, 10)
			if err == nil || string(buf) != "kept" || len(values) != 1 {
				t.Errorf("%s: got %q, %d values, %v; want them unchanged, and an error", format, buf, len(values), err)
			}
		}
	}
}

func TestEncodeAppendsWithoutAllocating(t *testing.T) {
	for format, c := range resultCodecs(t) {
		want := c.parts(t, &sampleResult, MinResultBytes)[0]
		buf, values := make([]byte, 0, 4096), make([][]byte, 0, 2)
		allocations := testing.AllocsPerRun(10, func() {
			buf, values, _ = c.Encode(buf[:0], values[:0], &sampleResult, MinResultBytes)
			buf, values, _ = c.Encode(buf, values, &sampleResult, MinResultBytes)
		})
		_ = append(values[0], 'x') // must not reach into the next value
		if allocations > 0 || !cmp.Equal(values, [][]byte{want, want}) {
			t.Errorf("%s: %v allocations, values %q", format, allocations, values)
		}
	}
}

// These are a result as encoding/json takes it.
type (
	resultRecord struct {
		Version, Previous int
		Cause             string
		Source            *schemas.Source
		Part, Parts       int
		Changes           []changeRecord
		Watermark         int64
	}
	changeRecord struct {
		Analysis, Vertex string
		Old, New         any
		Via              string
	}
)

func FuzzResultJSON(f *testing.F) {
	f.Add("a\"\\\x00é", 1e21)
	f.Add("\u2028", 5e-324)
	f.Add("x", float64(1<<60))
	f.Fuzz(func(t *testing.T, vertex string, x float64) {
		if (&engine.Update{Op: engine.Mark, Vertex: vertex, Set: "s", Score: x}).Validate() != nil {
			return
		}
		text := AppendResultJSON(nil, &schemas.Result{Changes: []engine.Change{{Vertex: vertex, New: number(x)}}})
		var got resultRecord
		if err := json.Unmarshal(text, &got); err != nil || got.Changes[0].Vertex != vertex || got.Changes[0].New != x {
			t.Errorf("encoding/json reads %s as %+v, %v", text, got, err)
		}
	})
}

func BenchmarkEncodeResult(b *testing.B) {
	r := sampleResult
	r.Changes = r.Changes[:1]
	for _, format := range []schemas.Format{schemas.JSON, schemas.Avro} {
		b.Run(fmt.Sprint(format), func(b *testing.B) {
			b.ReportAllocs()
			var buf []byte
			var values [][]byte
			for c := resultCodecs(b)[format]; b.Loop(); {
				buf, values, _ = c.Encode(buf[:0], values[:0], &r, MinResultBytes)
			}
		})
	}
	b.Run("encoding-json", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			must(json.Marshal(resultRecord{42, 41, "record", r.Source, 1, 1, []changeRecord{{"hops", "b", nil, 1.0, "a"}}, 0}))
		}
	})
	b.Run("goavro", func(b *testing.B) {
		b.ReportAllocs()
		var buf []byte
		for codec := must(goavro.NewCodec(SchemaText("result.avsc"))); b.Loop(); {
			buf = must(codec.BinaryFromNative(buf[:0], object{
				"version": 42, "previous": 41, "cause": "record", "part": 1, "parts": 1,
				"source":  goavro.Union("hopstream.v1.Source", object{"topic": "payments", "partition": 3, "offset": 1017}),
				"changes": []any{object{"analysis": "hops", "vertex": "b", "new": goavro.Union("double", 1.0), "via": goavro.Union("string", "a")}},
			}))
		}
	})
}
