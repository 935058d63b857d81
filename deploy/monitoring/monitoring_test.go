// Package monitoring_test holds the chart's dashboard and alert rules against
// promtool, and against the metrics of a running member.
package monitoring_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/internal/pipeline"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/tooltest"
)

const (
	dashboardFile = "../helm/hopstream/files/dashboard.json"
	rulesFile     = "../helm/hopstream/files/rules.yaml"
	ruleTestsFile = "testdata/rules_test.yaml"
	manualFile    = "../../docs/monitoring.md"
	runbookFile   = "../../docs/runbook.md"
)

var must = servicetest.Must

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

// find returns what the first group of a pattern matches, once each.
func find(t *testing.T, pattern, text string) (found []string) {
	t.Helper()
	for _, match := range regexp.MustCompile(pattern).FindAllStringSubmatch(text, -1) {
		found = append(found, match[1])
	}
	if len(found) == 0 {
		t.Fatalf("nothing matches %s", pattern)
	}
	slices.Sort(found)
	return slices.Compact(found)
}

func promtool(t *testing.T, stdin string, args ...string) {
	t.Helper()
	command := exec.Command(tooltest.Path(t, "promtool"), args...)
	command.Stdin = strings.NewReader(stdin)
	if output, err := command.CombinedOutput(); err != nil {
		t.Errorf("promtool %s: %v\n%s", args, err, output)
	}
}

func TestEachRuleFiresWhenItShould(t *testing.T) {
	for _, alert := range find(t, `alert: (\w+)`, read(t, rulesFile)) {
		for _, file := range []string{ruleTestsFile, runbookFile} {
			if !strings.Contains(read(t, file), alert) {
				t.Errorf("%s lacks %s", file, alert)
			}
		}
	}
	promtool(t, "", "test", "rules", ruleTestsFile)
}

func TestTheDashboardsQueriesParse(t *testing.T) {
	var dashboard struct {
		Panels []struct{ Targets []struct{ Expr string } }
	}
	must(t, json.Unmarshal([]byte(strings.ReplaceAll(read(t, dashboardFile), "$__rate_interval", "1m")), &dashboard))
	var rules []map[string]string
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			rules = append(rules, map[string]string{"record": fmt.Sprint("query", len(rules)), "expr": target.Expr})
		}
	}
	if len(rules) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	text, err := yaml.Marshal(map[string]any{"groups": []any{map[string]any{"name": "dashboard", "rules": rules}}})
	file := filepath.Join(t.TempDir(), "queries.yaml")
	must(t, errors.Join(err, os.WriteFile(file, text, 0o600)))
	promtool(t, "", "check", "rules", file)
}

func TestEveryMetricThatIsNamedExistsAndIsDocumented(t *testing.T) {
	metrics, manual := scrapeAMember(t), read(t, manualFile)
	served := find(t, `(?m)^(\w+)[{ ]`, metrics)
	for _, file := range []string{dashboardFile, rulesFile} {
		for _, name := range find(t, `\b((?:hopstream|process|go)_\w+)`, read(t, file)) {
			if !slices.Contains(served, name) {
				t.Errorf("%s names %s, which is not served", file, name)
			}
		}
	}
	for _, name := range find(t, `# TYPE hopstream_(\w+)`, metrics) {
		if !strings.HasPrefix(name, "kafka_") && !regexp.MustCompile("`"+name+"[`{]").MatchString(manual) {
			t.Errorf("%s lacks %s", manualFile, name)
		}
	}
	// The Kafka client names its own, and ends two gauges in _total.
	promtool(t, regexp.MustCompile(`.*hopstream_kafka_.*\n`).ReplaceAllString(metrics, ""), "check", "metrics")
}

// scrapeAMember returns the metrics of an owner that has committed results and dead letters.
func scrapeAMember(t *testing.T) string {
	d := servicetest.New(t, 1)
	cfg := d.Config(t.TempDir())
	cfg.HTTP.Listen = "127.0.0.1:0"
	ctx, stop := context.WithCancel(t.Context())
	serving, ended := make(chan string, 1), make(chan error, 1)
	go func() {
		defer close(serving)
		ended <- pipeline.Run(ctx, cfg, slog.New(slog.DiscardHandler), pipeline.Options{Serving: func(address string) { serving <- address }})
	}()
	defer func() {
		stop()
		must(t, <-ended)
	}()
	address := "http://" + <-serving
	get := func(path string) string {
		response, err := http.Get(address + path)
		must(t, err)
		body, err := io.ReadAll(response.Body)
		must(t, errors.Join(err, response.Body.Close()))
		return string(body)
	}
	d.Send(append(d.Records("not JSON"), d.Updates(100)...)...)
	servicetest.Eventually(t, "the records to be committed", func() bool {
		return !strings.Contains(get("/v1/version?partition=0&offset=100&topic="+d.Input), "error")
	})
	return get("/metrics")
}
