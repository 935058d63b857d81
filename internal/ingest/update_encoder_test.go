package ingest

import (
	"bytes"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/schemas"
)

func randomID(rng *rand.Rand) string {
	pieces := []string{"a", "acct-17", `"`, `\`, "\x00", "\n", "é", "😀", "\u2028", "<"}
	return strings.Repeat(pieces[rng.IntN(len(pieces))]+pieces[rng.IntN(len(pieces))], 1+rng.IntN(3))
}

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
	r := registrytest.Start(t)
	rng := rand.New(rand.NewPCG(5, 6))
	for _, m := range []*mapping.Mapping{
		nil, payment,
		edges("1", "2", "3", "4"),
		edges("a.b.From Address", "a.c.b", "a.b.сумма", "No."),
	} {
		for _, format := range []schemas.Format{schemas.JSON, schemas.Avro} {
			e, d := must(NewUpdateEncoder(t.Context(), format, m, r.Client, "t")), must(NewDecoder(format, m, r.Client))
			for range 200 {
				u := randomUpdate(rng, engine.InsEdge)
				if u.Time = min(u.Time, lastTime); m == nil {
					u = randomUpdate(rng, engine.Op(1+rng.IntN(7)))
				}
				checkUpdate(t, d, record(must(e.Encode(nil, &u))), u)
			}
		}
	}
}

func TestUpdateGoldenFiles(t *testing.T) {
	r := registrytest.Start(t)
	txn := engine.Update{Op: engine.Txn, Time: 9, Updates: []engine.Update{
		edge("a", "b", 12.5, 9), {Op: engine.Mark, Vertex: "a", Set: "watchlist", Score: 0.5, Time: 9},
	}}
	for _, format := range []schemas.Format{schemas.JSON, schemas.Avro} {
		golden := bytes.TrimSuffix(must(os.ReadFile("testdata/update."+string(format))), []byte("\n"))
		if got := must(must(NewUpdateEncoder(t.Context(), format, nil, r.Client, "t")).Encode(nil, &txn)); !bytes.Equal(got, golden) {
			t.Errorf("%s: got %q, want %q", format, got, golden)
		}
		checkUpdate(t, must(NewDecoder(format, nil, r.Client)), record(golden), txn)
	}
}

func TestMappedEncoder(t *testing.T) {
	r := registrytest.Start(t)
	e := must(NewUpdateEncoder(t.Context(), schemas.Avro, payment, r.Client, "payments"))
	if r.Fake.SubjectExists("payments-value") || !r.Fake.SubjectExists("payments-hopstream.v1.Row") {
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
		format    schemas.Format
		mapping   *mapping.Mapping
		inMessage string
	}{
		{"xml", nil, "not a format"},
		{schemas.Avro, nil, "registry"},
		{schemas.JSON, edges("a", "", "", ""), "empty step"},
		{schemas.JSON, edges("a", "a", "", ""), "overlap"},
		{schemas.JSON, edges("a.b", "c", "", "a"), "overlap"},
		{schemas.JSON, edges("a..b", "c", "", ""), "empty step"},
		{schemas.JSON, edges(strings.Repeat("a.", 16)+"a", "c", "", ""), "steps"},
	} {
		if _, err := NewDecoder(c.format, c.mapping, nil); err == nil || !strings.Contains(err.Error(), c.inMessage) {
			t.Errorf("%s %+v: got %v, want %q", c.format, c.mapping, err, c.inMessage)
		}
	}
}
