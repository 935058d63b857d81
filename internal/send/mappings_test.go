package send

import (
	"slices"
	"strings"
	"testing"

	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/inputtest"
	"github.com/hopstream/hopstream/internal/tail"
)

func container(schema string, records ...any) string {
	var b strings.Builder
	must(0, must(goavro.NewOCFWriter(goavro.OCFConfig{W: &b, Schema: schema})).Append(records))
	return b.String()
}

// throughKafka returns what the service would make of the records that use sends, and their keys.
func throughKafka(t *testing.T, cfg *config.Config, use func(*Sender)) (outcomes, keys []string) {
	t.Helper()
	inputtest.Embed(t, cfg, 1)
	sender := must(New(t.Context(), cfg))
	defer sender.Close()
	use(sender)
	must(0, sender.Flush(t.Context()))
	decoder := must(cfg.NewDecoder(cfg.Inputs[0], must(cfg.NewRegistry())))
	must(0, tail.Records(t.Context(), cfg, "t", func(r *kgo.Record) error {
		outcomes = append(outcomes, inputtest.Outcome(decoder.Decode(t.Context(), &kgo.Record{Key: r.Key, Value: r.Value})))
		keys = append(keys, string(r.Key))
		return nil
	}))
	return outcomes, keys
}

func TestEveryMappingGivesTheSameFromTheTopicAsFromTheFile(t *testing.T) {
	const row = `{"s":"a","d":"b","w":"EtaH","ok":true}`
	for _, c := range []struct {
		keys, text string
		want       []string
	}{
		{
			`edge: {src: {join: [bank, no], case: lower, prefix: "A:"}, dst: {field: [to, payee], strip: 0x}, ` +
				`weight: {field: sum, scale: 0.01, negative: reverse}, time: {field: at, zone: Europe/Berlin}}, where: {type: pay, sum: {max: 5000}}`,
			"bank;no;payee;sum;at;type\nDB;1;0x0xb;-1.999;02.01.1970 01:00;pay\n;;;x;y;login\nDB;2;c;0,5;13.01.1970;pay\nDB;2;c;6.000;;pay\n",
			[]string{"+0xb>A:db:1 19.99 @86400000", "[]", "+A:db:2>c 0.005 @1033200000", "[]"},
		},
		{
			`edge: {src: s, dst: d, weight: {field: w, decimal: comma, default: 3}, time: {field: t, layout: "%Y%m%d"}}`,
			`[{"s":1,"d":"b","w":"1.234","t":19700102},{"s":"a","d":"b","t":null}]`,
			[]string{"+1>b 1234 @86400000", "+a>b 3"},
		},
		{"edge: {src: $key, dst: d, time: {field: t, unit: s}}", "key,d,t\na,b,7", []string{"+a>b 1 @7000"}},
		{"envelope: connect, edge: {src: $key.id, dst: d}", `{"payload":{"key":{"id":"a"},"d":"b"}}`, []string{"+a>b 1"}},
		{"envelope: connect, edge: {src: s.id, dst: d}, where: {s.bank: null}", "s.id,d,s.bank\na,b,\na,b,x", []string{"+a>b 1", "[]"}},
		{"envelope: debezium, edge: {src: s, dst: d}", "s,d\na,b", []string{"+a>b 1"}},
		{
			"envelope: debezium, edge: {src: s, dst: d, weight: {field: w, base64_places: 2}}, where: {ok: true}",
			`{"op":"u","before":` + row + `,"after":` + strings.Replace(row, `"b"`, `"c"`, 1) + "}\n" + `{"op":"d","before":` + row + "}\n" + `{"payload":null}`,
			[]string{"[-a>b 12345.67, +a>c 12345.67]", "-a>b 12345.67", "[]"},
		},
		{"envelope: debezium, mark: {set: w, vertex: $key.id}", `{"key.id":7,"op":"d"}`, []string{"unmark w 7"}},
		{"mark: {set: w, vertex: {field: $key, case: upper}}", "a1\nb2", []string{"mark w A1 1", "mark w B2 1"}},
		{"key_format: avro, mark: {set: w, vertex: $key, score: risk}", "key,risk\na,-2", []string{"mark w a -2"}},
		{
			"edge: {src: s, dst: d, time: {field: t, zone: UTC}}, where: {x: 0.5}",
			container(`{"type":"record","name":"R","fields":[{"name":"s","type":"long"},{"name":"d","type":"string"},{"name":"x","type":"double"},`+
				`{"name":"t","type":{"type":"long","logicalType":"local-timestamp-micros"}}]}`, map[string]any{"s": 1, "d": "b", "x": 0.5, "t": 9000}),
			[]string{"+1>b 1 @9"},
		},
	} {
		for _, format := range []string{"json", "avro"} {
			cfg := inputtest.Config(t, c.keys+", format: "+format)
			list := must(files.Resolve(cfg, []string{"-"}))
			var replayed []string
			must(files.Read(t.Context(), list, files.Options{Stdin: strings.NewReader(c.text)}, func(r *files.Record) error {
				replayed = append(replayed, inputtest.Outcome(r.Update, nil))
				return nil
			}))
			sent, _ := throughKafka(t, cfg, func(s *Sender) { must(s.Files(t.Context(), list, files.Options{Stdin: strings.NewReader(c.text)})) })
			if !slices.Equal(replayed, c.want) || !slices.Equal(sent, c.want) {
				t.Errorf("%s, %s\nfile  %q\ntopic %q\nwant  %q", format, c.keys, replayed, sent, c.want)
			}
		}
	}
}

func TestAMarksKeyServesItsTombstone(t *testing.T) {
	cfg := inputtest.Config(t, `mark: {set: w, vertex: {field: id, case: lower, prefix: "A:"}}`)
	_, keys := throughKafka(t, cfg, func(s *Sender) {
		must(s.Files(t.Context(), must(files.Resolve(cfg, []string{"-"})), files.Options{Stdin: strings.NewReader("Xy1")}))
	})
	if got := inputtest.Outcome(must(cfg.NewDecoder(cfg.Inputs[0], nil)).Decode(t.Context(), &kgo.Record{Key: []byte(keys[0])})); got != "unmark w A:xy1" {
		t.Errorf("the tombstone of %q gives %s", keys, got)
	}
}

func TestAnUpdateIsMadeToFitTheMapping(t *testing.T) {
	cfg := inputtest.Config(t, `format: avro, envelope: debezium, where: {ok: yes, fee: {min: 3}, kind: {not: [null, x]}}, `+
		`edge: {src: {field: $key.id, prefix: "c:"}, dst: {join: [a, b]}, weight: {field: w, scale: 0.01}, time: {field: t, unit: s}}`)
	u := engine.Update{Op: engine.InsEdge, Src: "c:1", Dst: "x:y", Weight: 12.5, Time: 1500}
	if got, _ := throughKafka(t, cfg, func(s *Sender) { must(0, s.Update(t.Context(), "t", &u)) }); !slices.Equal(got, []string{inputtest.Outcome(u, nil)}) {
		t.Errorf("got %q", got)
	}
}
