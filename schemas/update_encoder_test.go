package schemas

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
)

func randomUpdate(rng *rand.Rand, op engine.Op) engine.Update {
	u := engine.Update{Op: op, Time: []int64{0, 1, -1, kafkaTime, math.MaxInt64}[rng.IntN(5)]}
	x := []float64{0, 1, 1 << 62, math.MaxFloat64, math.Ldexp(rng.Float64(), rng.IntN(200)-100)}[rng.IntN(5)]
	switch op {
	case engine.InsEdge, engine.DelEdge:
		u.Src, u.Dst, u.Weight = randomID(rng), randomID(rng), x
	case engine.InsVertex, engine.DelVertex:
		u.Vertex = randomID(rng)
	case engine.Mark:
		u.Vertex, u.Set, u.Score = randomID(rng), randomID(rng), -x
	case engine.Unmark:
		u.Vertex, u.Set = randomID(rng), randomID(rng)
	case engine.Txn:
		for range rng.IntN(4) {
			u.Updates = append(u.Updates, randomUpdate(rng, engine.Op(1+rng.IntN(6))))
		}
	}
	return u
}

func TestDecoderGivesBackWhatWasEncoded(t *testing.T) {
	r := startRegistry(t)
	rng := rand.New(rand.NewPCG(5, 6))
	for _, mapping := range []*EdgeMapping{
		nil, payment,
		{Src: "1", Dst: "2", Weight: "3", Time: "4"},
		{Src: "a.b.From Address", Dst: "a.c.b", Weight: "a.b.сумма", Time: "No."},
	} {
		for _, format := range []Format{JSON, Avro} {
			e, d := must(NewUpdateEncoder(t.Context(), format, mapping, r.Registry, "t")), must(NewDecoder(format, mapping, r.Registry))
			for range 200 {
				u := randomUpdate(rng, engine.InsEdge)
				if mapping == nil {
					u = randomUpdate(rng, engine.Op(1+rng.IntN(7)))
				}
				checkUpdate(t, d, record(must(e.Encode(nil, &u))), u)
			}
		}
	}
}

func TestUpdateGoldenFiles(t *testing.T) {
	r := startRegistry(t)
	txn := engine.Update{Op: engine.Txn, Time: 9, Updates: []engine.Update{
		edge("a", "b", 12.5, 9), {Op: engine.Mark, Vertex: "a", Set: "watchlist", Score: 0.5, Time: 9},
	}}
	for _, format := range []Format{JSON, Avro} {
		golden := bytes.TrimSuffix(must(os.ReadFile("testdata/update."+string(format))), []byte("\n"))
		if got := must(must(NewUpdateEncoder(t.Context(), format, nil, r.Registry, "t")).Encode(nil, &txn)); !bytes.Equal(got, golden) {
			t.Errorf("%s: got %q, want %q", format, got, golden)
		}
		checkUpdate(t, must(NewDecoder(format, nil, r.Registry)), record(golden), txn)
	}
}

func TestMappedEncoder(t *testing.T) {
	r := startRegistry(t)
	e := must(NewUpdateEncoder(t.Context(), Avro, payment, r.Registry, "payments"))
	if r.fake.SubjectExists("payments-value") || !r.fake.SubjectExists("payments-hopstream.v1.Edge") {
		t.Error("the schema is not under a subject of our own")
	}
	for _, u := range []engine.Update{{Op: engine.DelEdge, Src: "a", Dst: "b"}, edge("a", "", 1, 0)} {
		if _, err := e.Encode(nil, &u); err == nil {
			t.Errorf("encoded %+v", u)
		}
	}
}

func TestImpossibleDecoders(t *testing.T) {
	for _, c := range []struct {
		format    Format
		mapping   *EdgeMapping
		inMessage string
	}{
		{"xml", nil, "not a format"},
		{Avro, nil, "registry"},
		{JSON, &EdgeMapping{Src: "a"}, "no dst"},
		{JSON, &EdgeMapping{Src: "a", Dst: "a"}, "overlap"},
		{JSON, &EdgeMapping{Src: "a.b", Dst: "c", Time: "a"}, "overlap"},
		{JSON, &EdgeMapping{Src: "a..b", Dst: "c"}, "empty step"},
		{JSON, &EdgeMapping{Src: strings.Repeat("a.", maxPathDepth) + "a", Dst: "c"}, "steps"},
	} {
		if _, err := NewDecoder(c.format, c.mapping, nil); err == nil || !strings.Contains(err.Error(), c.inMessage) {
			t.Errorf("%s %+v: got %v, want %q", c.format, c.mapping, err, c.inMessage)
		}
	}
}
