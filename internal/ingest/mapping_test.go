package ingest_test

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/inputtest"
	"github.com/hopstream/hopstream/schemas"
)

// tombstone stands for a null value.
const tombstone = "<tombstone>"

type mapped struct {
	testing.TB
	*ingest.Decoder
}

func input(tb testing.TB, keys string, more ...string) mapped {
	tb.Helper()
	cfg := inputtest.Config(tb, keys, more...)
	registry, err := cfg.NewRegistry()
	if err != nil {
		tb.Fatal(err)
	}
	decoder, err := cfg.NewDecoder(cfg.Inputs[0], registry)
	if err != nil {
		tb.Fatal(err)
	}
	return mapped{tb, decoder}
}

func (m mapped) reads(value, want string) {
	m.Helper()
	m.readsKeyed("", value, want)
}

func (m mapped) readsKeyed(key, value, want string, headers ...kgo.RecordHeader) {
	m.Helper()
	r := &kgo.Record{Key: []byte(key), Value: []byte(value), Headers: headers}
	if value == tombstone {
		r.Value = nil
	}
	if u, err := m.Decode(m.Context(), r); !inputtest.Fits(u, err, want) {
		m.Errorf("%q, %q\ngot  %s\nwant %s", key, value, inputtest.Outcome(u, err), want)
	}
}

func TestMarks(t *testing.T) {
	m := input(t, "mark: {set: w, vertex: account}")
	m.reads(`{"account":17,"score":5}`, "mark w 17 1")
	m.reads(`{"id":1,"acount":"a"}`, "!missing_field It has: acount, id")
	m.reads("", "!empty_record")
	m.readsKeyed("17", tombstone, "unmark w 17")
	m.readsKeyed("", tombstone, "!invalid_key no key")
	m.readsKeyed(`"17"`, tombstone, "!invalid_key key_format")
	m.readsKeyed("\x00\x00\x00\x00\x01\x02", tombstone, "!invalid_key key_format")

	m = input(t, `key_format: json, mark: {set: w, vertex: {join: [bank, no], case: lower, prefix: "A:"}, score: {field: risk, scale: 0.01, default: 0.5}}`)
	m.reads(`{"bank":"DB","no":7,"risk":-90}`, "mark w A:db:7 -0.9")
	m.reads(`{"bank":"DB","no":7}`, "mark w A:db:7 0.5")
	m.readsKeyed(`{"no":7,"bank":"DB"}`, tombstone, "unmark w A:db:7")
	m.readsKeyed(`"DB:7"`, tombstone, "unmark w A:db:7")
	m.readsKeyed(`{"id":7}`, tombstone, "!missing_field tombstone's key")
	m.readsKeyed(`DB:7`, tombstone, "!invalid_key not json")

	m = input(t, "mark: {set: w, vertex: {field: $key, case: upper}}")
	m.readsKeyed("ab", "anything", "mark w AB 1")
	m.readsKeyed("ab", tombstone, "unmark w AB")

	m = input(t, "envelope: connect, key_format: json, mark: {set: w, vertex: account}")
	m.readsKeyed(`{"schema":{"type":"string"},"payload":"a"}`, `{"schema":null,"payload":null}`, "unmark w a")
}

func TestIDsFromFieldsAndKeys(t *testing.T) {
	m := input(t, `edge: {src: {join: [bank, [iban, account]], separator: /}, dst: {field: $key.device.id, prefix: "dev:"}}`)
	m.readsKeyed(`{"device":{"id":5}}`, `{"bank":"b","account":"x/y"}`, "+b/x/y>dev:5 1")
	m.readsKeyed("\x00\x00\x00\x00\x01"+`{"device.id":5}`, "\x00\x00\x00\x00\x02"+`{"bank":"b","iban":"i","account":"a"}`, "+b/i>dev:5 1")
	m.readsKeyed(`{"device":{"id":5}}`, `{"bank":"b","iban":"","account":"a"}`, "+b/a>dev:5 1")
	m.readsKeyed(`{"device":{"id":5}}`, `{"bank":"b/x","account":"y"}`, "!invalid_id separator")
	m.readsKeyed(`{"device":{"id":""}}`, `{"bank":"b","account":"y"}`, "!invalid_id empty")
	m.readsKeyed("", tombstone, "!empty_record")
}

func TestWeights(t *testing.T) {
	const refund = `{"s":"a","d":"b","w":"-1999"}`
	input(t, "edge: {src: s, dst: d, weight: w}").reads(refund, "!invalid_number set negative")
	input(t, "edge: {src: s, dst: d, weight: {field: w, scale: 0.01, negative: absolute}}").reads(refund, "+a>b 19.99")
	input(t, "edge: {src: s, dst: {field: d, prefix: x}, weight: {field: w, negative: reverse}}").reads(refund, "+xb>a 1999")
	input(t, "edge: {src: s, dst: d, weight: {field: w, scale: 1e300}}").reads(`{"s":"a","d":"b","w":1e300}`, "!invalid_number finite")
	m := input(t, "edge: {src: s, dst: d, weight: {field: w, decimal: comma}}")
	m.reads(`{"s":"a","d":"b","w":"1.234"}`, "+a>b 1234")
	m.reads(`{"s":"a","d":"b","w":1.234}`, "+a>b 1.234")
}

func TestWhere(t *testing.T) {
	m := input(t, "edge: {src: s, dst: d, weight: w}, where: {type: [pay, 7], w: {min: 10, max: 20}, test: {not: [true, null]}}")
	m.reads(`{"type":"pay","s":"a","d":"b","w":10,"test":false}`, "+a>b 10")
	m.reads(`{"type":7.0,"s":"a","d":"b","w":"20","test":"no"}`, "+a>b 20")
	for _, dropped := range []string{
		`{"type":"login"}`, `{"type":null}`, `{"type":"PAY","w":15,"test":false}`, `{"type":"pay","w":9.9,"test":false}`,
		`{"type":"pay","w":21,"test":false}`, `{"type":"pay","w":15,"test":true}`, `{"type":"pay","w":15}`, `{"w":"x","test":true}`,
	} {
		m.reads(dropped, "[]")
	}
	m.reads(`{"s":"a","d":"b","w":10,"test":false}`, `!missing_field "type"`)
	m.reads(`{"type":"pay","s":"a","d":"b","w":"x","test":false}`, "!invalid_number")
	m.reads(`{"type":["pay"],"s":"a","d":"b","w":10,"test":false}`, "!wrong_type a list")
}

func TestTimesUnderAWindow(t *testing.T) {
	const keys = "edge: {src: s, dst: d, time: t}"
	at := func(t any) string { return fmt.Sprintf(`{"s":"a","d":"b","t":%v}`, t) }
	input(t, keys).reads(at(7), "+a>b 1 @7")
	m := input(t, keys, "window: 30d", "max_clock_skew: 1h")
	m.reads(at(1709553600), "+a>b 1 @1709553600000")
	m.reads(at(7), "!invalid_time unit")
	m.reads(at("null"), "+a>b 1")
	m.reads(`{"s":"a","d":"b","time":7}`, "!missing_field time")
	input(t, "edge: {src: s, dst: d, time: {field: t, optional: true}}", "window: 30d").reads(`{"s":"a","d":"b"}`, "+a>b 1")

	soon, late := time.Now().Add(30*time.Minute).UnixMilli(), time.Now().Add(2*time.Hour).UnixMilli()
	m.reads(at(soon), fmt.Sprint("+a>b 1 @", soon))
	m.reads(at(late), "!future_time max_clock_skew")
	m.reads(at(250_000_000_000_000), "!future_time 9892")
	native := input(t, "format: json", "window: 30d", "max_clock_skew: 1h")
	native.reads(fmt.Sprintf(`{"op":"txn","time":%d,"updates":[{"op":"ins_edge","src":"a","dst":"b"}]}`, late), "!future_time")
	native.reads(fmt.Sprintf(`{"op":"del_edge","time":%d,"src":"a","dst":"b"}`, late), "-a>b 1")
	native.reads(`{"op":"ins_edge","time":1709553600,"src":"a","dst":"b"}`, "+a>b 1 @1709553600")
}

func TestNativeUpdatesAreNotSentToAMapping(t *testing.T) {
	m := input(t, "format: json")
	for fields, want := range map[string]string{
		`"dst":"b","weight":"1,5"`:            "1234.5",
		`"dst":"b","weight":"EtaH"`:           "1234.5",
		`"dst":"b","time":"2024-03-04 15:04"`: "RFC 3339",
		`"dst":"b","time":"03/04/2024"`:       "RFC 3339",
		`"dst":"b","time":"03/04/24"`:         "RFC 3339",
		`"dst":"b","time":"2024-02-30"`:       "RFC 3339",
		`"dst":"b","time":"noon"`:             "RFC 3339",
		`"dst":"b","time":1e30`:               "RFC 3339",
		`"time":1`:                            "add it",
	} {
		_, err := m.Decode(t.Context(), kgo.StringRecord(`{"op":"ins_edge","src":"a",`+fields+`}`))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "mapping") {
			t.Errorf("%s: got %v, want %q and no word of a mapping", fields, err, want)
		}
	}
}

// In a topic of mixed records, one of another kind must not clear an account.
func TestOnlyAChangeEventUnmarksByWhere(t *testing.T) {
	const keys = "mark: {set: w, vertex: account}, where: {active: true}"
	u, err := input(t, keys).Decode(t.Context(), kgo.StringRecord(`{"account":"a","active":false}`))
	if err != nil || u.Op != engine.Txn || len(u.Updates) > 0 {
		t.Errorf("got %+v, %v; want an empty txn", u, err)
	}
	input(t, keys+", envelope: debezium").reads(`{"op":"u","before":{"account":"a","active":true},"after":{"account":"a","active":false}}`, "unmark w a")
}

func TestDebezium(t *testing.T) {
	const paid, more, void = `{"s":"a","d":"b","w":1,"ok":true}`, `{"s":"a","d":"c","w":2,"ok":true}`, `{"s":"a","d":"b","w":1,"ok":false}`
	event := func(op, before, after string) string {
		return fmt.Sprintf(`{"before":%s,"after":%s,"source":{"s":"x"},"op":%q}`, before, after, op)
	}
	m := input(t, "envelope: debezium, edge: {src: s, dst: d, weight: w}, where: {ok: true}")
	for value, want := range map[string]string{
		event("c", "null", paid): "+a>b 1", event("r", "null", paid): "+a>b 1", event("d", paid, "null"): "-a>b 1",
		event("u", paid, more): "[-a>b 1, +a>c 2]", event("u", paid, void): "-a>b 1", event("u", void, paid): "+a>b 1",
		event("d", void, "null"): "[]", event("m", "null", "null"): "[]", event("t", "null", "null"): "!invalid_op truncated",
		event("u", "null", more): "!missing_field REPLICA IDENTITY", event("c", "null", `{"ok":true,"sender":1}`): "!missing_field It has: ok, sender",
	} {
		m.reads(value, want)
		m.reads(`{"schema":{},"payload":`+value+`}`, want)
	}
	m.reads(paid, `!missing_field "op"`)
	m.readsKeyed("k", tombstone, "[]")
	m.reads(`{"schema":null,"payload":null}`, "[]")

	marks := input(t, "envelope: debezium, mark: {set: w, vertex: d, score: w}")
	marks.reads(event("u", paid, more), "[unmark w b, mark w c 2]")
	marks.readsKeyed(`{"id":1}`, tombstone, "[]")
	input(t, "envelope: debezium, edge: {src: $key.id, dst: d}").readsKeyed(`{"id":1}`, event("u", paid, more), "[-1>b 1, +1>c 1]")
}

func connectRecord(scale int, timeType string, time int64) string {
	return fmt.Sprintf(`{"schema":{"type":"struct","fields":[{"field":"t","name":%q},`+
		`{"field":"w","name":"org.apache.kafka.connect.data.Decimal","parameters":{"scale":"%d"}}]},`+
		`"payload":{"s":"a","d":"b","w":"EtaH","t":%d}}`, timeType, scale, time)
}

func TestConnectsSchemaExplainsItsPayload(t *testing.T) {
	// What the schema says must not be applied on top of base64_places.
	m := input(t, `envelope: connect, edge: {src: s, dst: d, weight: {field: w, base64_places: 1}, time: {field: t, zone: "+01:00"}}`)
	m.reads(connectRecord(4, "org.apache.kafka.connect.data.Timestamp", 5), "+a>b 123.4567 @5")
	m.reads(connectRecord(2, "io.debezium.time.MicroTimestamp", 3_600_005_000), "+a>b 12345.67 @5")
	m.reads(connectRecord(2, "io.debezium.time.Date", 1), "+a>b 12345.67 @82800000")
	m.reads(connectRecord(2, "io.debezium.time.MicroTime", 1), "!wrong_type time of day")
	m.reads(`{"schema":null,"payload":{"s":"a","d":"b","w":"EtaH"}}`, "+a>b 123456.7")
	m.reads(`{"schema":{"fields":7},"payload":{}}`, "!invalid_schema Connect")
}

// avro writes a datum of strings and numbers after a schema's id.
func avro(id byte, parts ...any) string {
	b := []byte{0, 0, 0, 0, id}
	for _, part := range parts {
		if text, ok := part.(string); ok {
			b = append(binary.AppendVarint(b, int64(len(text))), text...)
		} else {
			b = binary.AppendVarint(b, int64(part.(int)))
		}
	}
	return string(b)
}

func TestAvroAsItEvolves(t *testing.T) {
	fake := srfake.New()
	defer fake.Close()
	seed := func(id int, fields string, references ...int) {
		schema := sr.Schema{Schema: fmt.Sprintf(`{"type":"record","name":"x.R%d","fields":[%s]}`, id, fields)}
		for _, other := range references {
			schema.References = append(schema.References, sr.SchemaReference{Name: fmt.Sprint("x.R", other), Subject: fmt.Sprint("s", other), Version: 1})
		}
		fake.SeedSchema(fmt.Sprint("s", id), 1, id, schema)
	}
	seed(1, `{"name":"id","type":"string"}`)
	seed(2, `{"name":"s","type":"R1"},{"name":"d","type":"string"}`, 1)
	seed(3, `{"name":"old","type":"R2"},{"name":"d","type":"long"},{"name":"sender","aliases":["s"],"type":["null","x.R1"]},`+
		`{"name":"t","type":{"type":"long","connect.name":"io.debezium.time.MicroTimestamp"}}`, 2, 1)
	seed(4, `{"name":"before","type":["null","R2"]},{"name":"after","type":["null","R2"]},{"name":"op","type":"string"}`, 2)
	fake.SeedSchema("key", 1, 5, sr.Schema{Schema: `"string"`})
	fake.Intercept(func(w http.ResponseWriter, r *http.Request) bool { // the fake would refuse this schema
		const broken = `{"schema":"\"x.R9\"","references":[{"name":"x.R9","subject":"s9","version":1}]}`
		return r.URL.Path == "/schemas/ids/6" && json.NewEncoder(w).Encode(json.RawMessage(broken)) == nil
	})
	registry := "schema_registry: {url: " + fake.URL() + "}"

	m := input(t, "format: avro, edge: {src: s.id, dst: d, time: {field: t, zone: UTC}}", registry)
	for range 2 {
		m.reads(avro(2, "a", "b"), "+a>b 1")
		m.reads(avro(3, "x", "y", 7, 1, "c", 9000), "+c>7 1 @9")
	}
	m.reads(avro(1, "a"), "!missing_field It has: id")
	m.reads(avro(6, "a"), `!invalid_schema "s9"`)
	input(t, "format: avro, envelope: debezium, edge: {src: s.id, dst: d}", registry).reads(avro(4, 1, "a", "b", 1, "a", "c", "u"), "[-a>b 1, +a>c 1]")

	marks := input(t, "format: avro, key_format: avro, mark: {set: w, vertex: id}", registry)
	marks.readsKeyed(avro(1, "a"), tombstone, "unmark w a")
	marks.readsKeyed(avro(5, "b"), tombstone, "unmark w b")
	marks.readsKeyed(avro(5, "c")[5:], tombstone, "unmark w c", kgo.RecordHeader{Key: "__key_schema_id", Value: []byte(avro(5))})
	marks.readsKeyed("plain", tombstone, "!invalid_key not avro")
}

func FuzzEnvelopesAndKeys(f *testing.F) {
	f.Add([]byte(`{"s":"a"}`), []byte(connectRecord(2, "io.debezium.time.Date", 1)))
	f.Add([]byte(`"a:b"`), []byte(`{"op":"u","before":{"d":1,"w":"-1,5"},"after":{"d":"b","w":2,"t":"2024-03-04"}}`))
	f.Add([]byte(`{"payload":"a"}`), []byte(`{"payload":null}`))
	inputs := []mapped{
		input(f, "envelope: debezium, edge: {src: $key, dst: d, weight: {field: w, decimal: comma, negative: reverse}, time: t}, key_format: json"),
		input(f, "envelope: connect, key_format: json, mark: {set: w, vertex: {join: [s, d], case: lower}, score: w}, where: {t: {not: 0}}"),
	}
	f.Fuzz(func(t *testing.T, key, value []byte) {
		for _, m := range inputs {
			u, err := m.Decode(t.Context(), &kgo.Record{Key: key, Value: value})
			if _, rejected := errors.AsType[*schemas.Rejection](err); !rejected && (err != nil || u.Validate() != nil) {
				t.Errorf("got %+v, %v", u, err)
			}
		}
	})
}
