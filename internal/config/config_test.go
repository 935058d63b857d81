package config

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

const (
	name     = "name: fraud\n"
	inputs   = "inputs: [{topic: updates}]\n"
	analyses = "analyses: [{name: rings, algorithm: wcc}]\n"
	minimal  = name + inputs + analyses
)

func mustParse(t *testing.T, text string) *Config {
	t.Helper()
	c, err := Parse("fraud.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestDefaults(t *testing.T) {
	want := &Config{
		Name: "fraud", DataDir: "./data",
		Kafka:          Kafka{Brokers: []string{"localhost:9092"}, SessionTimeout: 10 * time.Second},
		SchemaRegistry: SchemaRegistry{URL: "http://localhost:8081"},
		HTTP:           HTTP{Listen: "127.0.0.1:8080"},
		Inputs:         []Input{{Topic: "updates", Format: schemas.JSON}},
		Analyses:       []Analysis{{Name: "rings", Algorithm: "wcc"}},
		Output:         Output{Format: schemas.JSON, Emit: EmitAll},
		LatencyTarget:  20 * time.Millisecond,
	}
	for _, text := range []string{minimal, "\ufeff---\n" + strings.ReplaceAll(minimal, "\n", "\r\n") + "kafka:\n---\n"} {
		if diff := cmp.Diff(want, mustParse(t, text)); diff != "" {
			t.Errorf("(-want +got):\n%s", diff)
		}
	}
}

func TestEveryKey(t *testing.T) {
	got := mustParse(t, `
name: fraud
data_dir: /var/lib/hopstream
kafka: {brokers: ["a:1, b:2", "[::1]:3"], session_timeout: 6s}
schema_registry: {url: "https://registry.example/v1"}
http: {listen: ""}
inputs:
  - topic: fraud.updates
  - {topic: payments, format: avro, edge: {src: payer.iban, dst: 2, weight: amount, time: booked_at}}
sets:
  watchlist: &ids [007, 0x1F, 1e3, 123456789012345678901234567890, 1_000, true, 2024-03-04, "null", 007]
  2024: *ids
  later: []
analyses:
  - {name: hops, algorithm: bfs, roots: watchlist}
output: {format: avro, emit: changes}
latency_target: 1.5ms
engine: {workers: 3, index_threshold: 64}
`)
	ids := []string{"007", "0x1F", "1e3", "123456789012345678901234567890", "1_000", "true", "2024-03-04", "null"}
	want := &Config{
		Name: "fraud", DataDir: "/var/lib/hopstream",
		Kafka:          Kafka{Brokers: []string{"a:1", "b:2", "[::1]:3"}, SessionTimeout: 6 * time.Second},
		SchemaRegistry: SchemaRegistry{URL: "https://registry.example/v1"},
		Inputs: []Input{
			{Topic: "fraud.updates", Format: schemas.JSON},
			{Topic: "payments", Format: schemas.Avro, Mapping: mapping.Edges("payer.iban", "2", "amount", "booked_at")},
		},
		Sets:          map[string][]string{"watchlist": ids, "2024": ids, "later": nil},
		Analyses:      []Analysis{{Name: "hops", Algorithm: "bfs", Roots: "watchlist"}},
		Output:        Output{Format: schemas.Avro, Emit: EmitChanges},
		LatencyTarget: 1500 * time.Microsecond,
		Engine:        Engine{3, 64},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	if e := got.EngineConfig(); e.Workers != 3 || e.IndexThreshold != 64 || e.LatencyTarget != want.LatencyTarget || e.Analyses[0].Roots != "watchlist" {
		t.Errorf("the engine gets %+v", e)
	}
}

func TestVariablesCannotAddYAML(t *testing.T) {
	const injection = "x\nname: ${OTHER}, [y]"
	t.Setenv("DIR", injection)
	t.Setenv("WORKERS", "4")
	t.Setenv("BROKERS", "a:1,b:2")
	c := mustParse(t, minimal+"data_dir: /${DIR}/$${DIR}/$DIR # ${UNSET}\nengine:\n  workers: ${WORKERS}\nkafka:\n  brokers: ${BROKERS}")
	if c.DataDir != "/"+injection+"/${DIR}/$DIR" || c.Name != "fraud" || c.Engine.Workers != 4 || len(c.Kafka.Brokers) != 2 {
		t.Errorf("got %+v", c)
	}
}

func TestMistakesNameLineAndRemedy(t *testing.T) {
	input := func(text string) string { return name + analyses + "inputs:\n  - topic: a\n    " + text }
	analysis := func(text string) string { return name + inputs + "analyses:\n  - " + text }
	for _, c := range []struct {
		text      string
		line      int
		inMessage string
	}{
		{"# nothing\n", 1, "empty"},
		{"- a", 1, "mapping"},
		{inputs + analyses, 1, `"name"`},
		{name + analyses, 1, `"inputs"`},
		{name + inputs + "analyses: []", 3, "at least one"},
		{minimal + "windows: 30d", 4, `unknown key "windows"`},
		{minimal + "kafka:\n  broker: a:1", 5, "brokers, sasl, session_timeout"},
		{minimal + "\"\\e[2J\": 1", 4, `\x1b`},
		{minimal + "name: other", 4, "line 1"},
		{minimal + "---\nname: other", 4, "second YAML document"},
		{minimal + "kafka:\n\tbrokers: a", 5, "tabs"},
		{minimal + "kafka:\u00a0{}\nhttp: {}", 4, "no-break"},
		{minimal + "data_dir: caf\xe9\n", 4, "UTF-8"},
		{minimal + "kafka: {brokers: [${B}]}", 4, "quotes"},
		{minimal + "data_dir: ${HOPSTREAM_UNSET}", 4, "HOPSTREAM_UNSET"},
		{minimal + "data_dir: ${A:-b}", 4, "malformed variable"},
		{minimal + "data_dir:", 4, "no value"},
		{minimal + "data_dir: [a]", 4, "single value"},
		{minimal + "data_dir: !secret a", 4, "tag"},
		{minimal + "latency_target: 20", 4, "unit"},
		{minimal + "latency_target: -1s", 4, "from 1µs"},
		{minimal + "engine: {workers: 1.5}", 4, "whole number"},
		{minimal + "kafka:\n  brokers:\n    - a:1\n    - kafka://u:s3cret@b:2", 7, "host:port"},
		{minimal + "schema_registry: {url: 'u:s3cret@registry'}", 4, "http://"},
		{minimal + "schema_registry: {url: 'http://u:s3cret@registry', username: u}", 4, "of its own"},
		{minimal + "schema_registry: {password: s3cret}", 4, "no username"},
		{minimal + "schema_registry: {username: u, password: *s3cret}", 4, "quotes"},
		{minimal + "schema_registry: {username: u, password_file: s3cret}", 4, "cannot read"},
		{minimal + "schema_registry: {username: u, password_file: " + os.DevNull + "}", 4, "empty"},
		{minimal + "schema_registry: {password: s3cret, password_file: config.go}", 4, "both"},
		{minimal + "http: {listen: 8080}", 4, "host:port"},
		{minimal + "output: {emit: some}", 4, "all, changes"},
		{minimal + "sets: {w: a}", 4, "list"},
		{minimal + "sets:\n  w:\n    - a\n    - ''", 7, "empty"},
		{minimal + "sets: {w: [" + strings.Repeat("x", 1025) + "]}", 4, "1024"},
		{"name: my app\n" + inputs + analyses, 1, "letters"},
		{"name: " + strings.Repeat("n", 201) + "\n" + inputs + analyses, 1, "200"},
		{analyses + "inputs:\n  - topic: fraud.dead-letters\n" + name, 3, "reserved"},
		{input("\n  - topic: a"), 6, "already"},
		{input("\n  - format: json"), 6, `"topic"`},
		{input("\n  - topic: .."), 6, "letters"},
		{input("format: csv"), 5, "json, avro"},
		{input("mark: {set: w}"), 5, `"vertex"`},
		{input("edge:"), 5, `"src"`},
		{input("edge: {src: a, dst: a}"), 5, "overlap"},
		{input("edge: {src: 0, dst: 1}"), 5, "from 1"},
		{analysis("{name: h, algorithm: pagerank}"), 4, "reach, sssp, sswp, wcc"},
		{analysis("{name: h, algorithm: bfs}"), 4, "needs roots"},
		{analysis("{name: h, algorithm: bfs, roots: w, depth: 4}"), 4, `unknown key "depth"`},
		{analysis("name: h\n    algorithm: wcc\n    roots: w"), 6, "no roots"},
		{analysis("{name: h, algorithm: wcc}\n  - {name: h, algorithm: wcc}"), 5, "already"},
	} {
		_, err := Parse("fraud.yaml", []byte(c.text))
		got, ok := errors.AsType[*Error](err)
		if !ok || got.File != "fraud.yaml" || got.Line != c.line || !strings.Contains(got.Message, c.inMessage) ||
			!strings.Contains(got.Message, "; ") || strings.Contains(got.Message, "s3cret") {
			t.Errorf("%.300q\ngot %v, want line %d, %q and a remedy", c.text, err, c.line, c.inMessage)
		}
	}
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fraud.yaml")
	for _, want := range []string{path + ": cannot read", path + ":4: unknown key"} {
		_, err := Load(path)
		if _, ok := errors.AsType[*Error](err); !ok || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		if err := os.WriteFile(path, []byte(minimal+"x: 1"), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}

func TestMissingMarks(t *testing.T) {
	c := mustParse(t, minimal+"sets: {w: [z, a, m], b: [z]}")
	g, err := engine.New(c.EngineConfig())
	if err != nil {
		t.Fatal(err)
	}
	defer g.Close()
	mark := func(vertex, set string, score float64) engine.Update {
		return engine.Update{Op: engine.Mark, Vertex: vertex, Set: set, Score: score}
	}
	if _, err := g.Apply(mark("a", "w", 0.5)); err != nil {
		t.Fatal(err)
	}
	txn, ok := c.MissingMarks(g)
	if diff := cmp.Diff([]engine.Update{mark("z", "b", 1), mark("z", "w", 1), mark("m", "w", 1)}, txn.Updates); !ok || diff != "" {
		t.Errorf("ok is %v; (-want +got):\n%s", ok, diff)
	}
	if _, err := g.Apply(txn); err != nil {
		t.Fatal(err)
	}
	if txn, ok := c.MissingMarks(g); ok {
		t.Errorf("still missing: %+v", txn)
	}
}

func TestWarnsOfRootsThatNothingMarks(t *testing.T) {
	const rest = name + "sets: {watchlist: [a]}\nanalyses: [{name: h, algorithm: bfs, roots: wachlist}, {name: c, algorithm: sssp, roots: watchlist}]\n"
	if got := mustParse(t, rest+"inputs: [{topic: t, edge: {src: a, dst: b}}]").Warnings(); len(got) != 1 || !strings.Contains(got[0], "wachlist") {
		t.Errorf("got %q", got)
	}
	if got := mustParse(t, rest+inputs).Warnings(); got != nil {
		t.Errorf("with native updates: got %q", got)
	}
}

func TestExamplesInTheDocs(t *testing.T) {
	page, err := os.ReadFile("../../docs/configuration.md")
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(page, -1)
	if len(examples) == 0 {
		t.Fatalf("no examples: %v", err)
	}
	t.Setenv("KAFKA_BROKERS", "a:1")
	for _, example := range examples {
		mustParse(t, string(example[1]))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(minimal + "sets: &s {w: [1, *s]}")
	f.Add(minimal + "kafka: {brokers: 'a:1'}\noutput: {emit: all}")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := Parse("f", []byte(text)); err != nil {
			if mistake, ok := errors.AsType[*Error](err); !ok || mistake.Line < 1 {
				t.Errorf("got %v, want an Error with a line", err)
			}
		}
	})
}
