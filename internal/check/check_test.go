package check

import (
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/inputtest"
	"github.com/hopstream/hopstream/schemas"
)

const payments = "edge: {src: payer.iban, dst: payee, weight: amount, time: at}"

func expect(t *testing.T, out string, err error, fails bool, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if (err != nil) != fails || !strings.Contains(out, part) {
			t.Errorf("got %v, and want %q in:\n%s", err, part, out)
		}
	}
}

func TestCluster(t *testing.T) {
	cfg := inputtest.Config(t, payments)
	cluster := inputtest.Embed(t, cfg, 2)
	check := func(input config.Input, fails bool, parts ...string) {
		t.Helper()
		var out strings.Builder
		cfg.Inputs = []config.Input{input}
		err := Cluster(t.Context(), cfg, 3, &out)
		expect(t, out.String(), err, fails, parts...)
	}
	good := cfg.Inputs[0]
	check(good, false, "ok      topic t", "no records yet")

	payment := func(payee string) *kgo.Record {
		return &kgo.Record{Topic: "t", Partition: 1, Value: []byte(`{"payer":{"iban":"a"},"payee":` + payee + `,"amount":"2.5","at":1709553600}`)}
	}
	inputtest.Produce(t, cfg, payment(`"b\u001b"`), payment("null"), payment("7"), payment("8"))
	check(good, false, `partition 1, offset 0: ins_edge "a" -> "b\x1b", weight 2.5, at 2024-03-04T12:00:00Z`,
		"offset 1: rejected: missing_field", "of the first 3 records of t, 2 accepted, 0 dropped, 1 rejected")
	check(inputtest.Config(t, "edge: {src: payer.ibn, dst: payee}").Inputs[0], true, "EVERY one", "It has: payer.iban, payee, amount, at")
	check(inputtest.Config(t, payments+", where: {amount: 3}").Inputs[0], false, "NO record has any effect")
	check(config.Input{Topic: "tt"}, true, "tt does not exist", "The cluster has: t")

	good.Format = schemas.Avro
	check(good, true, "ok      schema registry", "looks like JSON")
	cluster.Registry().Intercept(func(w http.ResponseWriter, _ *http.Request) bool {
		w.WriteHeader(http.StatusUnauthorized)
		return true
	})
	check(good, true, "HTTP 401", "password", "ok      topic t")
	cluster.Close()
	check(good, true, "FAILED  cannot list subjects", "FAILED  cannot reach Kafka")
}

func TestFiles(t *testing.T) {
	list := []files.File{{Path: "-", Input: inputtest.Config(t, "mark: {set: w, vertex: id, score: risk}").Inputs[0]}}
	for text, c := range map[string]struct {
		fails bool
		want  string
	}{
		"id,risk\na,0.5\nb,1\nc,x":                 {false, "line 2: mark \"a\" in w, score 0.5\n          line 3: mark \"b\" in w, score 1\nok      of the first 2"},
		"id,risk" + strings.Repeat("\na,x", 1<<16): {true, "EVERY one of the first 2"},
		"account,risk\na,1":                        {true, `no column "id" among "account", "risk"`},
	} {
		var out strings.Builder
		err := Files(t.Context(), list, strings.NewReader(text), 2, &out)
		expect(t, out.String(), err, c.fails, c.want)
	}
}
