package ingest

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/mapping"
)

var ordinaryJSON = []string{
	benchmarkPayment,
	`{"op":"ins_edge","src":"acct-123456","dst":"acct-654321","weight":12.5}`,
	` { "payer" : { "iban" : "Zoë\u00e9\n\"\\\/" , "x" : [ 1 , -0.5e+3 , [ ] , { } , true , false , null ] } , "amount" : 0 , "at" : "" } `,
	`{"schema":{"fields":[{"field":"a"}]},"payload":{"op":"u","before":{"payee":1E9},"after":{"payer.iban":"😀 and more","amount":[0]}}}`,
}

func skimLayouts() (layouts []*layout) {
	events := payment.Clone()
	events.Envelope = mapping.Debezium
	for _, m := range []*mapping.Mapping{nil, payment, events} {
		layouts = append(layouts, must(newLayout(m)))
	}
	return layouts
}

// checkSkim returns for how many layouts the skimmer took the data.
func checkSkim(t *testing.T, layouts []*layout, data []byte) (taken int) {
	t.Helper()
	for _, l := range layouts {
		got, want := newDraft(l), newDraft(l)
		if !skimJSON(data, got) {
			continue
		}
		taken++
		if err := new(jsonWalker).walk(data, want, l.jsonValue); err != nil || !reflect.DeepEqual(got.values, want.values) {
			t.Fatalf("%q: skimmed %v; the library reads %v, %v", data, got.values, want.values, err)
		}
	}
	return taken
}

func TestSkimAgreesWithTheLibraryOnDamagedRecords(t *testing.T) {
	const damage = "\x00\x1f \n\"\\,:{}[]-+.0159eEuUdDnt/\x7f\x80\xc3\xed\xa0\xff"
	rng, layouts := rand.New(rand.NewPCG(3, 4)), skimLayouts()
	for _, text := range ordinaryJSON {
		if checkSkim(t, layouts, []byte(text)) < 2 {
			t.Errorf("%s was left to the library", text)
		}
		for range 10_000 {
			data := []byte(text)
			for range 1 + rng.IntN(2) {
				i := rng.IntN(len(data))
				data = slices.Replace(data, i, i+rng.IntN(2), []byte{damage[rng.IntN(len(damage))]}[:rng.IntN(2)]...)
			}
			checkSkim(t, layouts, data)
		}
	}
	checkSkim(t, layouts, []byte(`{"x":`+strings.Repeat("[", 20_000)+strings.Repeat("]", 20_000)+`}`))
}

func FuzzSkim(f *testing.F) {
	for _, text := range ordinaryJSON {
		f.Add([]byte(text))
	}
	layouts := skimLayouts()
	f.Fuzz(func(t *testing.T, data []byte) { checkSkim(t, layouts, data) })
}

// BenchmarkFillFromJSON is the step that the skimmer replaces, both ways.
func BenchmarkFillFromJSON(b *testing.B) {
	d, data := newDraft(must(newLayout(payment))), []byte(benchmarkPayment)
	b.Run("skimmer", func(b *testing.B) {
		for b.Loop() {
			if d.reset(); !skimJSON(data, d) {
				b.Fatal("gave up")
			}
		}
	})
	b.Run("jsontext", func(b *testing.B) {
		for w := new(jsonWalker); b.Loop(); {
			d.reset()
			must(0, w.walk(data, d, d.layout.jsonValue))
		}
	})
}
