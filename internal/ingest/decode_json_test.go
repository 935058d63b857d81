package ingest

import (
	"bytes"
	"encoding/json"
	"math"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

func TestJSONUpdates(t *testing.T) {
	d := must(NewDecoder(schemas.JSON, nil, nil))
	for value, want := range map[string]engine.Update{
		`{"op":"ins_edge","src":"a","dst":"b","weight":12.5}`:                edge("a", "b", 12.5, kafkaTime),
		` {"time":7, "dst":"b", "src":"a", "op":"ins_edge"}` + "\r\n":        edge("a", "b", 1, 7),
		`{"op":"ins_edge","src":"a","dst":"b","weight":null,"note":null}`:    edge("a", "b", 1, kafkaTime),
		`{"\u006fp":"ins_edge","src":"\ud83d\ude00\n","dst":"é","weight":0}`: edge("😀\n", "é", 0, kafkaTime),
		`{"op":"ins_edge","src":123456789012345678901234567890,"dst":-0}`:    edge("123456789012345678901234567890", "0", 1, kafkaTime),

		`{"op":"del_edge","src":"a","dst":"b"}`:                {Op: engine.DelEdge, Src: "a", Dst: "b", Weight: 1, Time: kafkaTime},
		`{"op":"ins_vertex","vertex":"c","src":"","weight":0}`: {Op: engine.InsVertex, Vertex: "c", Time: kafkaTime},
		`{"op":"del_vertex","vertex":"c"}`:                     {Op: engine.DelVertex, Vertex: "c", Time: kafkaTime},
		`{"op":"mark","vertex":"a","set":"w","score":-0.9}`:    {Op: engine.Mark, Vertex: "a", Set: "w", Score: -0.9, Time: kafkaTime},
		`{"op":"mark","vertex":"a","set":"w"}`:                 {Op: engine.Mark, Vertex: "a", Set: "w", Score: 1, Time: kafkaTime},
		`{"op":"unmark","vertex":"a","set":"w","score":3}`:     {Op: engine.Unmark, Vertex: "a", Set: "w", Time: kafkaTime},
		`{"op":"txn","updates":[]}`:                            {Op: engine.Txn, Time: kafkaTime},

		`{"updates":[{"op":"ins_edge","src":"a","dst":"b"},{"op":"ins_edge","src":"a","dst":"c","time":5}],"op":"txn","time":9}`: {
			Op: engine.Txn, Time: 9, Updates: []engine.Update{edge("a", "b", 1, 9), edge("a", "c", 1, 5)},
		},
	} {
		checkUpdate(t, d, record(value), want)
	}
}

func TestJSONMapping(t *testing.T) {
	d := must(NewDecoder(schemas.JSON, payment, nil))
	for value, want := range map[string]engine.Update{
		`{"payer":{"x":[{"iban":"no"}],"iban":"a"},"iban":"no","payee":7,"amount":" 2.5e3 ","op":"del_edge"}`: edge("a", "7", 2500, kafkaTime),
		`{"payer.iban":"a","payee":"b","amount":150188698577042438264952193024,"at":null}`:                    edge("a", "b", 150188698577042438264952193024, kafkaTime),
		`{"payer":{"iban":" a "},"payee":"b","amount":".5","x":1,"x":2}`:                                      edge(" a ", "b", 0.5, kafkaTime),
	} {
		checkUpdate(t, d, record(value), want)
	}
	checkUpdate(t, must(NewDecoder(schemas.JSON, edges("s", "d", "", ""), nil)), record(`{"s":"a","d":"b","weight":5,"time":5}`), edge("a", "b", 1, kafkaTime))

	u := must(d.Decode(t.Context(), record(`{"payer.iban":"a","payee":"b","amount":-0.0}`)))
	if math.Signbit(u.Weight) {
		t.Error("a weight of -0 kept its sign")
	}
}

func TestTimes(t *testing.T) {
	d := must(NewDecoder(schemas.JSON, payment, nil))
	const noon = 1_709_553_600_000
	for at, want := range map[string]int64{
		`1709553600000`: noon, `"1709553600000"`: noon, `1.7095536e12`: noon,
		`1488775107`: 1488775107000, `1`: 1, `0`: 0, `-5`: -5, `1289241911.72836`: 1289241911728, `""`: kafkaTime,
		`"2024-03-04T12:00:00Z"`: noon, `"2024-03-04t12:00:00z"`: noon, `"2024-03-04T13:00:00.0079+01:00"`: noon + 7,
		`"2024-03-04T13:00:00+0100"`: noon, `"2024-03-04 07:00:00-05"`: noon,
	} {
		checkUpdate(t, d, record(`{"payer.iban":"a","payee":"b","amount":1,"at":`+at+`}`), edge("a", "b", 1, want))
	}
	for _, at := range []string{`"2024-03-04 12:00:00"`, `"03/04/2024"`, `"2024-13-01T00:00:00Z"`, `1e30`, `"NaN"`} {
		checkRejection(t, d, record(`{"payer.iban":"a","payee":"b","amount":1,"at":`+at+`}`), schemas.ReasonInvalidTime, "in the mapping")
	}
}

func TestBadJSON(t *testing.T) {
	native, mapped := must(NewDecoder(schemas.JSON, nil, nil)), must(NewDecoder(schemas.JSON, payment, nil))
	const open, paid, vertex = `{"op":"ins_edge","src":"a","dst":"b"`, `{"payer":{"iban":"a"},"payee":"b"`, `{"op":"ins_vertex","vertex":1}`
	for _, c := range []struct {
		name                     string
		d                        *Decoder
		value, reason, inMessage string
	}{
		{"empty", native, "", schemas.ReasonEmpty, "tombstone"},
		{"blank", native, " ", schemas.ReasonInvalidJSON, "too soon"},
		{"oversized", native, strings.Repeat(" ", MaxRecordBytes) + vertex, schemas.ReasonTooLarge, "bytes"},
		{"cut short", native, open, schemas.ReasonInvalidJSON, "too soon"},
		{"trailing bytes", native, open + "} {}", schemas.ReasonInvalidJSON, "follows"},
		{"trailing comma", native, open + ",}", schemas.ReasonInvalidJSON, "at byte"},
		{"framed", native, "\x00\x00\x00\x00\x01", schemas.ReasonInvalidJSON, "avro"},
		{"invalid UTF-8", native, `{"op":"ins_vertex","vertex":"` + "\xff" + `"}`, schemas.ReasonInvalidJSON, "UTF-8"},
		{"invalid UTF-8 elsewhere", mapped, paid + `,"amount":1,"memo":"` + "\xc3" + `"}`, schemas.ReasonInvalidJSON, "UTF-8"},
		{"lone surrogate", native, `{"op":"ins_vertex","vertex":"\ud800x"}`, schemas.ReasonInvalidJSON, "surrogate"},
		{"bare NaN", native, open + `,"weight":NaN}`, schemas.ReasonInvalidJSON, "at byte 47"},
		{"deep", mapped, paid + `,"x":` + strings.Repeat("[", 1e6), schemas.ReasonInvalidJSON, "depth"},
		{"list", native, "[" + vertex + "]", schemas.ReasonWrongType, "not an object"},
		{"null", mapped, "null", schemas.ReasonWrongType, "not an object"},
		{"no op", native, `{}`, schemas.ReasonMissingField, `"op"`},
		{"unknown op", native, `{"op":"INS_EDGE"}`, schemas.ReasonInvalidOp, "INS_EDGE"},
		{"hostile op", native, `{"op":"\u001b[2J` + strings.Repeat("\u202e", 1e5) + `"}`, schemas.ReasonInvalidOp, `\x1b`},
		{"misspelt", native, open + `,"wieght":5}`, schemas.ReasonUnknownField, "wieght"},
		{"repeated", native, open + `,"src":"c"}`, schemas.ReasonDuplicateField, "src"},
		{"repeated flat", mapped, paid + `,"payer.iban":"c"}`, schemas.ReasonDuplicateField, "payer.iban"},
		{"no dst", native, `{"op":"del_edge","src":"a"}`, schemas.ReasonMissingField, "dst"},
		{"no set", native, `{"op":"mark","vertex":"a"}`, schemas.ReasonMissingField, "set"},
		{"empty id", native, `{"op":"ins_vertex","vertex":""}`, schemas.ReasonInvalidID, "empty"},
		{"long id", native, `{"op":"ins_vertex","vertex":"` + strings.Repeat("x", 1025) + `"}`, schemas.ReasonInvalidID, "1025"},
		{"fractional id", native, `{"op":"ins_vertex","vertex":1e3}`, schemas.ReasonInvalidID, "1e3"},
		{"boolean id", native, `{"op":"ins_vertex","vertex":true}`, schemas.ReasonWrongType, "boolean"},
		{"negative", native, open + `,"weight":-1}`, schemas.ReasonInvalidNumber, "0 or more"},
		{"huge", native, open + `,"weight":1e999}`, schemas.ReasonInvalidNumber, "64-bit"},
		{"NaN", native, open + `,"weight":"NaN"}`, schemas.ReasonInvalidNumber, "not a number"},
		{"hex", native, open + `,"weight":"0x1p4"}`, schemas.ReasonInvalidNumber, "not a number"},
		{"comma", native, open + `,"weight":"1,234"}`, schemas.ReasonInvalidNumber, "comma"},
		{"no amount", mapped, paid + `}`, schemas.ReasonMissingField, "amount"},
		{"null amount", mapped, paid + `,"amount":null}`, schemas.ReasonMissingField, "amount"},
		{"object amount", mapped, paid + `,"amount":{"value":1}}`, schemas.ReasonWrongType, "an object"},
		{"path through text", mapped, `{"payer":"a","payee":"b","amount":1}`, schemas.ReasonMissingField, "payer.iban"},
		{"txn without updates", native, `{"op":"txn"}`, schemas.ReasonMissingField, "updates"},
		{"updates without txn", native, open + `,"updates":[` + vertex + `]}`, schemas.ReasonInvalidOp, "make it a txn"},
		{"bad update in txn", native, `{"op":"txn","updates":[` + vertex + `,{"op":"mark"}]}`, schemas.ReasonMissingField, "updates[1]"},
		{"number in txn", native, `{"op":"txn","updates":[1]}`, schemas.ReasonWrongType, "not an object"},
		{"empty nested txn", native, `{"op":"txn","updates":[{"op":"txn","updates":[]}]}`, schemas.ReasonInvalidOp, "nest"},
		{"deeply nested txn", native, strings.Repeat(`{"op":"txn","updates":[`, 1e5), schemas.ReasonInvalidOp, "nest"},
		{"endless txn", native, `{"op":"txn","updates":[` + strings.Repeat(vertex+",", maxTxnUpdates) + vertex + `]}`, schemas.ReasonTooLarge, "split"},
	} {
		t.Run(c.name, func(t *testing.T) { checkRejection(t, c.d, record(c.value), c.reason, c.inMessage) })
	}
	checkRejection(t, native, &kgo.Record{Key: []byte("a")}, schemas.ReasonEmpty, "tombstone")
}

var (
	integerText = regexp.MustCompile(`^(0|-?[1-9]\d*)$`)
	decimalForm = regexp.MustCompile(`^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$`)
)

func referenceText(v any, isID bool) string {
	number, isNumber := v.(json.Number)
	switch text, _ := v.(string); {
	case !isNumber:
		return text
	case number == "-0":
		return "0"
	case isID && !integerText.MatchString(string(number)):
		return ""
	}
	return string(number)
}

// referenceEdge reads payer.iban, payee and amount with encoding/json.
func referenceEdge(data []byte) (engine.Update, bool) {
	var fields map[string]any
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.UseNumber()
	if !json.Valid(data) || decoder.Decode(&fields) != nil {
		return engine.Update{}, false
	}
	payer, _ := fields["payer"].(map[string]any)
	iban, nested := payer["iban"]
	if flat, ok := fields["payer.iban"]; ok && nested {
		return engine.Update{}, false
	} else if ok {
		iban = flat
	}
	amount := strings.TrimSpace(referenceText(fields["amount"], false))
	weight, err := strconv.ParseFloat(amount, 64)
	u := edge(referenceText(iban, true), referenceText(fields["payee"], true), weight, kafkaTime)
	return u, err == nil && decimalForm.MatchString(amount) && u.Validate() == nil
}

func FuzzJSON(f *testing.F) {
	for _, seed := range []string{
		`{"payer":{"iban":"a\u00e9\"","n":[1,{}]},"payee":12345678901234567890123,"amount":"1.5e2","x":null}`,
		`{"payer.iban":-0,"payee":"\ud83d\ude00","amount":0.25}`, `{"payer":{"iban":"a"},"payee":1.0,"amount":1}`,
		`{"payer":{"iban":"a"},"payee":"b","amount":-1}`, `{"payer":{"iban":"a"},"payee":"b","amount":1}x`,
		`{"op":"txn","time":"2024-03-04T12:00:00Z","updates":[{"op":"mark","vertex":"a","set":"w","score":1}]}`,
	} {
		f.Add([]byte(seed))
	}
	native := must(NewDecoder(schemas.JSON, nil, nil))
	mapped := must(NewDecoder(schemas.JSON, edges("payer.iban", "payee", "amount", ""), nil))
	f.Fuzz(func(t *testing.T, data []byte) {
		if u, err := native.Decode(t.Context(), record(data)); err != nil {
			asRejection(t, err)
		} else if u.Validate() != nil || !json.Valid(data) || !utf8.Valid(data) {
			t.Errorf("accepted %q as %+v", data, u)
		}
		if json.Valid(data) && !jsontext.Value(data).IsValid() {
			return // encoding/json guesses at repeated names and broken text
		}
		if want, ok := referenceEdge(data); ok {
			checkUpdate(t, mapped, record(bytes.Clone(data)), want)
		} else {
			_, err := mapped.Decode(t.Context(), record(data))
			asRejection(t, err)
		}
	})
}

const benchmarkPayment = `{"id":"7c9e6679-7425-40de-944b-e07fc1f90ae7","payer":{"name":"Ada","iban":"DE89370400440532013000"},` +
	`"payee":"FR1420041010050500013M02606","amount":1250.75,"currency":"EUR","at":1709553600000}`

func benchmarkDecode(b *testing.B, d *Decoder, r *kgo.Record) {
	b.ReportAllocs()
	for ctx := b.Context(); b.Loop(); {
		must(d.Decode(ctx, r))
	}
}

func BenchmarkDecodeJSON(b *testing.B) {
	b.Run("native", func(b *testing.B) {
		benchmarkDecode(b, must(NewDecoder(schemas.JSON, nil, nil)), record(`{"op":"ins_edge","src":"acct-123456","dst":"acct-654321","weight":12.5}`))
	})
	b.Run("mapped", func(b *testing.B) {
		benchmarkDecode(b, must(NewDecoder(schemas.JSON, payment, nil)), record(benchmarkPayment))
	})
	b.Run("mapped-encoding-json", func(b *testing.B) {
		b.ReportAllocs()
		for data := []byte(benchmarkPayment); b.Loop(); {
			var fields map[string]any
			decoder := json.NewDecoder(bytes.NewReader(data))
			decoder.UseNumber()
			must(0, decoder.Decode(&fields))
		}
	})
}
