package ingest

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/internal/shareddata"
	"github.com/hopstream/hopstream/schemas"
)

type object = map[string]any

var paymentSchema = recordOf("Payment",
	"id", `"string"`,
	"payer", `["null",`+recordOf("Party", "name", `"string"`, "iban", `"string"`)+`]`,
	"tags", `{"type":"map","values":{"type":"array","items":["null","int","Party"]}}`,
	"payee", `["null","string","long"]`,
	"amount", `"double"`,
	"currency", `{"type":"enum","name":"Currency","symbols":["EUR","USD"]}`,
	"at", `"long"`,
)

func paymentDatum() object {
	return object{
		"id": "7c9e6679-7425-40de-944b-e07fc1f90ae7", "payer": goavro.Union("Party", object{"name": "Ada", "iban": "DE89370400440532013000"}),
		"tags": object{}, "payee": goavro.Union("string", "FR1420041010050500013M02606"), "amount": 1250.75, "currency": "EUR", "at": 1709553600000,
	}
}

var paymentEdge = edge("DE89370400440532013000", "FR1420041010050500013M02606", 1250.75, 1709553600000)

func logical(base, name string) string { return `{"type":"` + base + `","logicalType":"` + name + `"}` }

func TestAvroTypes(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, edges("s", "d", "w", "t"), r.Client))
	decimal := func(scale int) string {
		return fmt.Sprintf(`{"type":"bytes","logicalType":"decimal","precision":40,"scale":%d}`, scale)
	}
	huge, _ := new(big.Rat).SetString("-123456789012345678901234567890")
	noon := time.Date(2024, 3, 4, 12, 0, 0, 0, time.UTC)
	for _, c := range []struct {
		field, typ string
		datum      any
		want       engine.Update
	}{
		{"s", `"long"`, int64(math.MinInt64), edge("-9223372036854775808", "b", 2, 3)},
		{"s", `"int"`, 17, edge("17", "b", 2, 3)},
		{"s", decimal(0), huge, edge("-123456789012345678901234567890", "b", 2, 3)},
		{"s", `{"type":"enum","name":"E","symbols":["X","Y"]}`, "Y", edge("Y", "b", 2, 3)},
		{"s", `{"type":"fixed","name":"U","size":16,"logicalType":"uuid"}`, []byte("0123456789abcdef"), edge("30313233-3435-3637-3839-616263646566", "b", 2, 3)},
		{"w", `"float"`, 1.5, edge("a", "b", 1.5, 3)},
		{"w", `"long"`, 7, edge("a", "b", 7, 3)},
		{"w", `"string"`, "12.25", edge("a", "b", 12.25, 3)},
		{"w", decimal(2), big.NewRat(12345, 100), edge("a", "b", 123.45, 3)},
		{"w", `{"type":"fixed","name":"D","size":2,"logicalType":"decimal","precision":4,"scale":1}`, big.NewRat(3001, 10), edge("a", "b", 300.1, 3)},
		{"t", `["null","long"]`, nil, edge("a", "b", 2, kafkaTime)},
		{"t", `"double"`, 9.9, edge("a", "b", 2, 9)},
		{"t", `"string"`, "2024-03-04T12:00:00Z", edge("a", "b", 2, noon.UnixMilli())},
		{"t", logical("long", "timestamp-millis"), noon, edge("a", "b", 2, noon.UnixMilli())},
		{"t", logical("long", "timestamp-micros"), noon, edge("a", "b", 2, noon.UnixMilli())},
		{"t", logical("long", "timestamp-nanos"), -1, edge("a", "b", 2, -1)},
		{"t", logical("int", "date"), noon, edge("a", "b", 2, noon.Add(-12*time.Hour).UnixMilli())},
	} {
		types := map[string]string{"s": `"string"`, "w": `"double"`, "t": `"long"`}
		fields := object{"s": "a", "d": "b", "w": 2, "t": 3}
		types[c.field], fields[c.field] = c.typ, c.datum
		schema := recordOf("R", "t", types["t"], "w", types["w"], "d", `"string"`, "s", types["s"])
		checkUpdate(t, d, record(write(r, schema, fields)), c.want)
	}
}

// An Avro sample is a random type and a way to make its values.
type sample struct {
	schema string
	value  func() any
}

func randomSample(rng *rand.Rand, depth int) sample {
	name := fmt.Sprintf("N%d", rng.Uint64())
	scalars := []sample{
		{`"null"`, func() any { return nil }},
		{`"boolean"`, func() any { return rng.IntN(2) == 0 }},
		{`"int"`, func() any { return int32(rng.Uint32()) }},
		{`"long"`, func() any { return int64(rng.Uint64()) }},
		{`"float"`, func() any { return rng.Float32() }},
		{`"double"`, func() any { return rng.Float64() }},
		{`"bytes"`, func() any { return make([]byte, rng.IntN(200)) }},
		{`{"type":"string"}`, func() any { return strings.Repeat("é", rng.IntN(5)) }},
		{`{"type":"fixed","name":"` + name + `","size":3}`, func() any { return []byte("abc") }},
		{`{"type":"enum","name":"` + name + `","symbols":["A","B"]}`, func() any { return "B" }},
	}
	if depth == 0 || rng.IntN(3) == 0 {
		return scalars[rng.IntN(len(scalars))]
	}
	a, b := randomSample(rng, depth-1), randomSample(rng, depth-1)
	pair := func() any { return object{"payee": a.value(), "iban": b.value()} }
	return []sample{
		{`{"type":"array","items":` + a.schema + `}`, func() any { return []any{a.value(), a.value()}[:rng.IntN(3)] }},
		{`{"type":"map","values":` + a.schema + `}`, func() any { return object{"k": a.value(), "amount": a.value()} }},
		{recordOf(name, "payee", a.schema, "iban", b.schema), pair},
		{`["null",` + recordOf(name, "payee", a.schema, "iban", b.schema) + `]`, func() any { return []any{nil, goavro.Union(name, pair())}[rng.IntN(2)] }},
	}[rng.IntN(4)]
}

func TestPlanFindsFieldsInWhatGoavroWrites(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, payment, r.Client))
	rng := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		x, y, z := randomSample(rng, 3), randomSample(rng, 3), randomSample(rng, 3)
		fields := [][]string{
			{"x", x.schema},
			{"y", y.schema},
			{"payee", `["null","string"]`},
			{"amount", `"double"`},
			{"at", `"long"`},
			{"payer", recordOf("Party", "z", z.schema, "iban", `"string"`)},
		}
		rng.Shuffle(len(fields), func(i, j int) { fields[i], fields[j] = fields[j], fields[i] })
		want := edge(fmt.Sprint(rng.Int()), fmt.Sprint(rng.Int()), rng.Float64(), kafkaTime+rng.Int64N(1e9))
		value := write(r, recordOf("R", slices.Concat(fields...)...), object{
			"x": x.value(), "y": y.value(), "payer": object{"z": z.value(), "iban": want.Src},
			"payee": goavro.Union("string", want.Dst), "amount": want.Weight, "at": want.Time,
		})
		_, err := d.Decode(t.Context(), record(value[:5+rng.IntN(len(value)-5)]))
		if got := asRejection(t, err); got.Reason != schemas.ReasonInvalidAvro {
			t.Errorf("a cut value gave %v", got)
		}
		checkUpdate(t, d, record(value), want)
	}
}

func TestPublishedSchemas(t *testing.T) {
	for _, name := range []string{
		"confluent-Payment", "confluent-Payment2a", "confluent-Payment2b", "datagen-purchase",
		"dshackle-Transaction", "interop", "transfers_api-transfer", "workshop-TransactionEvent",
	} {
		if _, err := avro.Parse(string(must(os.ReadFile(shareddata.Path(t, "avro/"+name+".avsc"))))); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	r := registrytest.Start(t)
	schema := string(must(os.ReadFile(shareddata.Path(t, "avro/transfers_api-transfer.avsc")))) // a union of one record
	d := must(NewDecoder(schemas.Avro, edges("id", "account_id", "amount_unscaled", "transfer_TS"), r.Client))
	checkUpdate(t, d, record(datum(r.Add(schema), 0, "a", "b", 1250, 2, 99)), edge("a", "b", 1250, 99))
}

func TestFramingLooksAtTheHeaderFirst(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, edges("s", "d", "", ""), r.Client))
	framing := r.Add(recordOf("R", "zero", `"int"`, "s", `"string"`, "d", `"string"`))
	stored, _ := r.Fake.GetSchema("subject1001", 1)
	guid, _ := new(big.Int).SetString(strings.ReplaceAll(stored.GUID, "-", ""), 16)
	withHeader := func(header []byte) *kgo.Record {
		bare := record(datum(0, "alice", "bob")) // starts like the prefix form
		bare.Headers = []kgo.RecordHeader{{Key: registry.HeaderValueSchema, Value: []byte("stale")}, {Key: registry.HeaderValueSchema, Value: header}, {Key: "trace"}}
		return bare
	}
	checkUpdate(t, d, withHeader(append([]byte{1}, guid.FillBytes(make([]byte, 16))...)), edge("alice", "bob", 1, kafkaTime))
	checkUpdate(t, d, withHeader(framing), edge("alice", "bob", 1, kafkaTime))
	checkRejection(t, d, withHeader(append([]byte{1}, make([]byte, 16)...)), schemas.ReasonUnknownSchema, "00000000-0000-")
	checkRejection(t, d, withHeader([]byte{1, 2}), schemas.ReasonInvalidFraming, registry.HeaderValueSchema)
}

func TestNativeAvroFromOtherSchemas(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, nil, r.Client))
	own := r.Add(recordOf("U", "op", `"string"`, "vertex", `"long"`, "note", `["null","string"]`, "updates", `{"type":"array","items":"U"}`))
	vertex := datum("ins_vertex", 7, 0, 0)
	inserted := engine.Update{Op: engine.InsVertex, Vertex: "7", Time: kafkaTime}
	checkUpdate(t, d, record(datum(own, vertex)), inserted)
	// Two blocks, the first with its size in bytes.
	checkUpdate(t, d, record(datum(own, "txn", 0, 0, -1, len(vertex), vertex, 1, vertex, 0)),
		engine.Update{Op: engine.Txn, Time: kafkaTime, Updates: []engine.Update{inserted, inserted}})
	checkRejection(t, d, record(datum(own, "ins_vertex", 7, 1, "hello", 0)), schemas.ReasonUnknownField, "note")
	checkRejection(t, d, record(datum(own, slices.Repeat(datum("txn", 0, 0, 1), 1e5))), schemas.ReasonInvalidOp, "nest")
	checkRejection(t, d, record(datum(own, "txn", 0, 0, math.MaxInt64, vertex)), schemas.ReasonInvalidAvro, "ends before")

	symbol := `{"type":"enum","name":"V","symbols":["` + strings.Repeat("v", 1000) + `"]}`
	inflating := r.Add(recordOf("T", "op", `"string"`, "updates", `{"type":"array","items":`+recordOf("U", "op", `"string"`, "vertex", symbol)+`}`))
	checkRejection(t, d, record(datum(inflating, "txn", 200_000, slices.Repeat(datum("ins_vertex", 0), 200_000), 0)), schemas.ReasonTooLarge, "bytes of text")
}

// doubling returns a schema of a few kilobytes with 2^levels empty records in it.
func doubling(levels int) string {
	schema := recordOf("L0")
	for i := 1; i <= levels; i++ {
		schema = recordOf(fmt.Sprint("L", i), "a", schema, "b", fmt.Sprintf(`"L%d"`, i-1))
	}
	return schema
}

func TestBadAvro(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, edges("s", "d", "w", "t"), r.Client))
	// with writes a good record, followed by one more field.
	with := func(name, typ string, parts ...any) []byte {
		return datum(r.AddUnchecked(recordOf("R", "s", `"string"`, "d", `"string"`, "w", `"int"`, name, typ)), "a", "b", 1, datum(parts...))
	}
	source := func(typ string, parts ...any) []byte {
		return datum(r.AddUnchecked(recordOf("R", "s", typ, "d", `"string"`, "w", `"int"`)), datum(parts...), "b", 1)
	}
	for _, c := range []struct {
		name              string
		value             []byte
		reason, inMessage string
	}{
		{"JSON", []byte(`{"s":"a"}`), schemas.ReasonInvalidFraming, "looks like JSON"},
		{"short prefix", []byte{0, 0, 0}, schemas.ReasonInvalidFraming, "0x00"},
		{"unknown id", []byte{0, 0, 0, 0, 9, 0}, schemas.ReasonUnknownSchema, "schema 9"},
		{"impossible id", []byte{0, 255, 255, 255, 255}, schemas.ReasonUnknownSchema, "4294967295"},
		{"trailing bytes", with("x", `"null"`, 0, 0), schemas.ReasonInvalidAvro, "2 bytes follow"},
		{"false length", with("x", `"string"`, 1<<40), schemas.ReasonInvalidAvro, "length"},
		{"negative length", source(`"string"`, -1), schemas.ReasonInvalidAvro, "length"},
		{"false count", with("x", `{"type":"array","items":"long"}`, math.MaxInt32), schemas.ReasonInvalidAvro, "ends before"},
		{"least count", with("x", `{"type":"array","items":"long"}`, math.MinInt64, 0), schemas.ReasonInvalidAvro, "length"},
		{"billions of nulls", with("x", `{"type":"array","items":"null"}`, 1<<60, 0), schemas.ReasonInvalidAvro, "values for each byte"},
		{"billions of records", with("x", doubling(60)), schemas.ReasonInvalidAvro, "values for each byte"},
		{"endless record", with("x", `"R"`, slices.Repeat(datum("a", "b", 1), 1000)), schemas.ReasonInvalidAvro, "deeper"},
		{"huge fixed", with("x", `{"type":"fixed","name":"F","size":2000000000}`), schemas.ReasonInvalidAvro, "ends before"},
		{"bad branch", with("t", `["null","long"]`, 2), schemas.ReasonInvalidAvro, "index"},
		{"bad symbol", source(`{"type":"enum","name":"E","symbols":["A"]}`, -1), schemas.ReasonInvalidAvro, "index"},
		{"bad boolean", with("x", `"boolean"`, []byte{2}), schemas.ReasonInvalidAvro, "boolean"},
		{"wide int", with("x", `"int"`, 1<<31), schemas.ReasonInvalidAvro, "too large"},
		{"endless long", with("x", `"long"`, slices.Repeat([]byte{0xff}, 11)), schemas.ReasonInvalidAvro, "too large"},
		{"invalid UTF-8", source(`"string"`, "\xed\xa0\x80"), schemas.ReasonInvalidID, "UTF-8"},
		{"null id", source(`["null","string"]`, 0), schemas.ReasonMissingField, `"s"`},
		{"bytes id", source(`"bytes"`, "a"), schemas.ReasonWrongType, "raw bytes"},
		{"record id", source(recordOf("P", "iban", `"string"`), "a"), schemas.ReasonWrongType, "an object"},
		{"local time", with("t", logical("long", "local-timestamp-millis"), 5), schemas.ReasonInvalidTime, "no zone"},
		{"NaN", write(r, recordOf("R", "s", `"string"`, "d", `"string"`, "w", `"double"`), object{"s": "a", "d": "b", "w": math.NaN()}), schemas.ReasonInvalidNumber, "NaN"},
		{"no record", datum(r.Add(`"string"`), "a"), schemas.ReasonWrongType, "not a record"},
		{"schema is no JSON", r.AddUnchecked(`{`), schemas.ReasonInvalidSchema, "JSON"},
		{"schema has a reference", with("x", `"com.example.Other"`), schemas.ReasonInvalidSchema, "com.example.Other"},
		{"schema repeats a field", with("s", `"string"`, "c"), schemas.ReasonInvalidSchema, "repeated"},
		{"schema repeats a name", with("x", recordOf("R")), schemas.ReasonInvalidSchema, "twice"},
		{"schema nests unions", with("x", `[["null"]]`), schemas.ReasonInvalidSchema, "union"},
		{"schema has a negative size", with("x", `{"type":"fixed","name":"F","size":-1}`), schemas.ReasonInvalidSchema, "size"},
		{"schema is deep", with("x", doubling(300)), schemas.ReasonInvalidSchema, "deeper"},
		{"schema is large", r.AddUnchecked(`"string"` + strings.Repeat(" ", avro.MaxSchemaBytes)), schemas.ReasonInvalidSchema, "bytes"},
		{"schema is vast", r.AddUnchecked(`"string"` + strings.Repeat(" ", registry.MaxResponseBytes)), schemas.ReasonInvalidSchema, "bytes"},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, _ = d.Decode(t.Context(), record(c.value)) // fetch first: the fake's allocations are not the decoder's
			checkRejection(t, d, record(c.value), c.reason, c.inMessage)
		})
	}
}

func FuzzAvroValue(f *testing.F) {
	codec := must(goavro.NewCodec(paymentSchema))
	tagged := paymentDatum()
	tagged["tags"], tagged["payee"] = object{"k": []any{nil, goavro.Union("int", 5)}}, goavro.Union("long", -5)
	f.Add(must(codec.BinaryFromNative(nil, paymentDatum())))
	f.Add(must(codec.BinaryFromNative(nil, tagged)))
	m := payment.Clone()
	m.Edge.Time.Unit = "ms"
	row, schema := must(NewDecoder(schemas.JSON, m, nil)).NewRow(), must(avro.Parse(paymentSchema))
	f.Fuzz(func(t *testing.T, payload []byte) {
		got, err := row.ReadAvro(schema, payload, 0)
		if err != nil && asRejection(t, err).Reason == schemas.ReasonInvalidAvro {
			return // goavro would allocate what the bytes claim
		}
		native, rest, goavroErr := codec.NativeFromBinary(payload)
		if goavroErr != nil && strings.Contains(goavroErr.Error(), "binary map") {
			return // it alone minds a repeated key
		}
		if goavroErr != nil || len(rest) > 0 {
			t.Fatalf("goavro leaves %d bytes: %v", len(rest), goavroErr)
		}
		want := edge(get[string](branch(native, "payer"), "iban"), "", get[float64](native, "amount"), get[int64](native, "at"))
		if payee := branch(native, "payee"); payee != nil {
			want.Dst = fmt.Sprint(payee)
		}
		if valid := want.Validate() == nil && want.Time >= firstTime && want.Time <= lastTime; valid != (err == nil) || (valid && fmt.Sprint(got) != fmt.Sprint(edge(want.Src, want.Dst, math.Abs(want.Weight), want.Time))) {
			t.Errorf("got %+v, %v; goavro reads %+v", got, err, want)
		}
	})
}

func FuzzAvroSchema(f *testing.F) {
	f.Add(paymentSchema, must(must(goavro.NewCodec(paymentSchema)).BinaryFromNative(nil, paymentDatum())))
	f.Add(updateSchema, datum(6, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 0, 0, 0, 1, "a", 0, 0, 0, 0))
	f.Add(doubling(3), []byte{})
	rows := []*Row{must(NewDecoder(schemas.JSON, nil, nil)).NewRow(), must(NewDecoder(schemas.JSON, payment, nil)).NewRow()}
	f.Fuzz(func(t *testing.T, schema string, payload []byte) {
		root, err := avro.Parse(schema)
		if err != nil {
			return
		}
		for _, row := range rows {
			if u, err := row.ReadAvro(root, payload, 0); err != nil {
				asRejection(t, err)
			} else if err := u.Validate(); err != nil {
				t.Errorf("accepted %+v: %v", u, err)
			}
		}
	})
}

func BenchmarkDecodeAvro(b *testing.B) {
	r := registrytest.Start(b)
	value := write(r, paymentSchema, paymentDatum())
	b.Run("native", func(b *testing.B) {
		e := must(NewUpdateEncoder(b.Context(), schemas.Avro, nil, r.Client, "updates"))
		benchmarkDecode(b, must(NewDecoder(schemas.Avro, nil, r.Client)), record(must(e.Encode(nil, &paymentEdge))))
	})
	b.Run("mapped", func(b *testing.B) {
		benchmarkDecode(b, must(NewDecoder(schemas.Avro, payment, r.Client)), record(value))
	})
	b.Run("mapped-goavro", func(b *testing.B) {
		b.ReportAllocs()
		for codec := must(goavro.NewCodec(paymentSchema)); b.Loop(); {
			_, _, err := codec.NativeFromBinary(value[5:])
			must(0, err)
		}
	})
}

// get returns a field of one of goavro's records, or the zero value.
func get[T any](record any, field string) T {
	v, _ := record.(object)[field].(T)
	return v
}

// branch returns the value of a union field, which goavro wraps in a map.
func branch(record any, field string) any {
	for _, v := range get[object](record, field) {
		return v
	}
	return nil
}
