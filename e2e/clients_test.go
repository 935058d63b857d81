package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/hopstream/hopstream/internal/servicetest"
)

// pythonVariable names a Python that has confluent-kafka. See `make kafka-clients`.
const pythonVariable = "HOPSTREAM_TEST_PYTHON"

// withOtherClients returns a deployment on Apache Kafka that finds distances from the set w.
func withOtherClients(t *testing.T) (d *servicetest.Deployment, brokers string) {
	t.Helper()
	if brokers = os.Getenv(servicetest.BrokersVariable); brokers == "" || os.Getenv(pythonVariable) == "" {
		t.Skip("needs Apache Kafka, kcat and confluent-kafka; run make test-kafka")
	}
	d = servicetest.New(t, 1)
	d.Settings["analyses"] = "[{name: distance, algorithm: sssp, roots: w}]"
	delete(d.Settings, "sets")
	return d, brokers
}

// output runs a command to its end, which must be the status wanted.
func output(t *testing.T, status int, stdin string, args ...string) string {
	t.Helper()
	cmd := exec.Command(args[0], args[1:]...)
	cmd.Stdin, cmd.Env = strings.NewReader(stdin), append(os.Environ(), "PYTHONUTF8=1")
	p := startCommand(t, cmd)
	if got := p.wait(); got != status {
		t.Fatalf("%v: exit status %d, want %d:\n%s", args, got, status, &p.stdout)
	}
	return p.stdout.String()
}

func saveConfig(t *testing.T, d *servicetest.Deployment, dataDir string) string {
	t.Helper()
	path := t.TempDir() + "/hopstream.yaml"
	must(t, os.WriteFile(path, d.YAML(dataDir), 0o600))
	return path
}

// kcatChanges reads the changes of some results with kcat.
func kcatChanges(t *testing.T, brokers, topic string, from, count int) (changes string) {
	t.Helper()
	lines := output(t, 0, "", "kcat", "-C", "-b", brokers, "-t", topic, "-X", "isolation.level=read_committed", "-c", fmt.Sprint(from+count))
	for _, line := range strings.Split(strings.TrimSpace(lines), "\n")[from:] {
		var result struct {
			Changes []struct{ Vertex, New any }
		}
		must(t, json.Unmarshal([]byte(line), &result))
		changes += fmt.Sprint(result.Changes)
	}
	return changes
}

func TestKcatProducesAndConsumesJSON(t *testing.T) {
	d, brokers := withOtherClients(t)
	watchlist, dataDir := d.Name+"-watchlist", t.TempDir()
	d.CreateTopic(watchlist, 1, map[string]*string{"cleanup.policy": new("compact")})
	mapWeight := func(weight string) {
		d.Settings["inputs"] = fmt.Sprintf("[{topic: %s, edge: {src: payer, dst: payee, weight: %s}}, {topic: %s, mark: {set: w, vertex: account}}]", d.Input, weight, watchlist)
	}
	produce := func(topic, lines string) {
		output(t, 0, lines, "kcat", "-P", "-b", brokers, "-t", topic, "-K", "|", "-Z")
	}
	seen := 0
	expect := func(count int, want string) {
		t.Helper()
		if got := kcatChanges(t, brokers, d.Name+".results", seen, count); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
		seen += count
	}

	mapWeight("amount")
	first := serve(t, d, dataDir)
	first.awaitOwner()
	produce(watchlist, `a|{"account":"a"}`+"\n")
	expect(1, "[{a 0}]")
	produce(d.Input, `b|{"payer":"b","payee":"c","amount":"1,000"}`+"\n"+`a|{"payer":"a","payee":"b","amount":2.5}`+"\n")
	expect(1, "[{b 2.5}]")
	if got := output(t, 0, "", binary, "check", "-c", saveConfig(t, d, dataDir)); !strings.Contains(got, "set decimal") {
		t.Errorf("check does not name the setting:\n%s", got)
	}

	// The mapping is corrected, and the dead letter is sent again, once.
	first.signal(os.Interrupt)
	mapWeight("{field: amount, decimal: point}")
	serve(t, d, dataDir).awaitOwner()
	for _, want := range []string{": 1\n", ": 0\n"} {
		if got := output(t, 0, "", binary, "resend", "-c", saveConfig(t, d, dataDir), "--from", d.Input, "--to", d.Input); !strings.HasSuffix(got, want) {
			t.Errorf("resend: got %q, want %q at its end", got, want)
		}
	}
	expect(1, "[{c 1002.5}]")
	produce(watchlist, "a|\n")
	expect(1, "[{a <nil>} {b <nil>} {c <nil>}]")
}

func TestConfluentsPythonClientProducesAndConsumesAvro(t *testing.T) {
	d, brokers := withOtherClients(t)
	registry := srfake.New()
	t.Cleanup(registry.Close)
	d.Settings["schema_registry"] = "{url: " + registry.URL() + "}"
	d.Settings["inputs"] = "[{topic: " + d.Input + ", format: avro, edge: {src: payer.iban, dst: payee.iban, weight: amount, time: booked_at}}]"
	d.Settings["sets"], d.Settings["output"] = "{w: [a]}", "{format: avro}"
	serve(t, d, t.TempDir()).awaitOwner()

	got := output(t, 0, "", os.Getenv(pythonVariable), "testdata/confluent.py", brokers, registry.URL(), d.Input, d.Name+".results", "3")
	if want := "1 config a=0.0\n2 record b=12.5\n3 record Zoë=12.75\n"; got != want {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
}
