package cmd

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/embedded"
)

// An outcome is what a user sees of one call.
type outcome struct {
	status         int
	stdout, stderr string
}

func invoke(ctx context.Context, stdin, call string) outcome {
	var stdout, stderr strings.Builder
	status := execute(ctx, strings.Fields(call), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func (o outcome) lastLine() string {
	lines := strings.Split(strings.TrimSuffix(o.stderr, "\n"), "\n")
	return lines[len(lines)-1]
}

func (o outcome) expect(t *testing.T, status int, inStdout, inLastLine string) {
	t.Helper()
	if o.status != status || !strings.Contains(o.stdout, inStdout) || !strings.Contains(o.lastLine(), inLastLine) {
		t.Errorf("got %+v\nwant status %d, %q in the output and %q in the last line", o, status, inStdout, inLastLine)
	}
}

// enterWorkspace moves to a folder with a configuration for a new cluster, and some files.
func enterWorkspace(t *testing.T) *embedded.Cluster {
	t.Helper()
	cluster, err := embedded.Start()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	t.Chdir(t.TempDir())
	for name, text := range map[string]string{
		"c.yaml": fmt.Sprintf(`{name: fraud, kafka: {brokers: %q}, schema_registry: {url: %q},
inputs: [{topic: payments, format: avro, edge: {src: payer, dst: payee}}, {topic: updates}], analyses: [{name: rings, algorithm: wcc}]}`,
			cluster.Brokers()[0], cluster.RegistryURL()),
		"bad.yaml": "name: fraud\nwindows: 30d",
		"good.csv": "payer,payee\na,b\n",
		"bad.csv":  "payer,payee\na,\nb,c\n",
		"cut.gz":   "\x1f\x8b\x08",
	} {
		if err := os.WriteFile(name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return cluster
}

func TestExitStatuses(t *testing.T) {
	enterWorkspace(t)
	for _, c := range []struct {
		call                 string
		status               int
		inStdout, inLastLine string
	}{
		{"", 0, "Available Commands", ""},
		{"--version", 0, "hopstream version ", ""},
		{"completion zsh", 0, "#compdef hopstream", ""},
		{"__complete tail --log-format j", 0, "json", ""},
		{"replay -c c.yaml good.csv", 0, `"version":1`, "records=1"},
		{"replay -c c.yaml good.csv updates=-", 0, `"topic":"updates"`, "records=2"},
		{"replay -c c.yaml cut.gz", 1, "", "hopstream: cut.gz: the gzip data is cut short"},
		{"send -c c.yaml good.csv", 1, "", "payments does not exist"},
		{"tail -c c.yaml --dead-letters", 1, "", "fraud.dead-letters does not exist"},
		{"repla", 2, "", "Did you mean this? replay"},
		{"completion bsh", 2, "", "unknown command"},
		{"replay --\x1b[2J", 2, "", `--\x1b[2J; see 'hopstream replay --help'`},
		{"replay good.csv", 2, "", `"config" not set`},
		{"replay --config= good.csv", 2, "", "--config is empty"},
		{"replay -c c.yaml", 2, "", "at least one file"},
		{"tail -c c.yaml --log-level loud", 2, "", "debug, info, warn, error"},
		{"tail -c c.yaml extra", 2, "", "extra"},
		{"tail -c none.yaml", 2, "", "none.yaml: cannot read"},
		{"send -c bad.yaml good.csv", 2, "", `bad.yaml:2: unknown key "windows"`},
		{"replay -c c.yaml good.csv none.csv", 2, "", "none.csv"},
		{"replay -c c.yaml updates=good.csv", 2, "", `"payer", "payee"`},
		{"replay -c c.yaml bad.csv", 3, `"offset":1`, "1 of 2 records were rejected"},
	} {
		invoke(t.Context(), `{"op":"del_vertex","vertex":"a"}`, c.call).expect(t, c.status, c.inStdout, c.inLastLine)
	}
}

func TestEveryCommandShowsExamples(t *testing.T) {
	for _, command := range newRootCommand(newApp(io.Discard)).Commands() {
		if !command.HasSubCommands() {
			invoke(t.Context(), "", command.Name()+" --help").expect(t, 0, "Examples:\n", "")
		}
	}
}

func TestStandardError(t *testing.T) {
	enterWorkspace(t)
	const want = `bad.csv:2: missing_field: the field "payee" has no value; give it text or an integer` + "\nhopstream: 1 of 2 records were rejected\n"
	if got := invoke(t.Context(), "", "replay -c c.yaml --log-level error bad.csv").stderr; got != want {
		t.Errorf("got %q, want %q", got, want)
	}

	type entry struct {
		Level, File, Reason string
		Line, Status        int
	}
	var got []entry
	for line := range strings.Lines(invoke(t.Context(), "", "replay -c c.yaml --log-format json bad.csv").stderr) {
		got = append(got, entry{})
		if err := json.Unmarshal([]byte(line), &got[len(got)-1]); err != nil {
			t.Errorf("%q: %v", line, err)
		}
	}
	if want := []entry{{"WARN", "bad.csv", "missing_field", 2, 0}, {Level: "INFO"}, {Level: "ERROR", Status: 3}}; fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestSendAndTail(t *testing.T) {
	cluster := enterWorkspace(t)
	for _, topic := range []string{"payments", "fraud.results"} {
		if err := cluster.CreateTopic(topic, 1); err != nil {
			t.Fatal(err)
		}
	}
	sent := invoke(t.Context(), "", "send -c c.yaml good.csv bad.csv")
	if sent.expect(t, 3, "", "1 of 3"); !strings.HasPrefix(sent.stderr, "bad.csv:2: ") || !strings.Contains(sent.stderr, "acknowledged=2") {
		t.Errorf("got %q", sent.stderr)
	}

	client, err := kgo.NewClient(kgo.SeedBrokers(cluster.Brokers()...))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	result := invoke(t.Context(), "", "replay -c c.yaml good.csv").stdout
	if err := client.ProduceSync(t.Context(), &kgo.Record{Topic: "fraud.results", Value: []byte(result)}).FirstErr(); err != nil {
		t.Fatal(err)
	}
	invoke(t.Context(), "", "tail -c c.yaml").expect(t, 0, result, "")
}

func TestInterruption(t *testing.T) {
	enterWorkspace(t)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	invoke(ctx, "", "replay -c c.yaml good.csv").expect(t, 1, "", "interrupted")
	invoke(ctx, "", "tail -c c.yaml").expect(t, 1, "", "interrupted")
	invoke(ctx, "", "tail -c c.yaml --from-end").expect(t, 0, "", "")
}
