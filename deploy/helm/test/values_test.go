package test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"helm.sh/helm/v4/pkg/chart/v2/lint"
	"helm.sh/helm/v4/pkg/chart/v2/lint/support"
)

// This is helm lint --strict.
func TestLint(t *testing.T) {
	files, err := filepath.Glob(chartDir + "/ci/*.yaml")
	must(t, err)
	for _, file := range append(files, chartDir+"/values.yaml") {
		for _, message := range lint.RunAll(chartDir, values(t, file, ""), "risk").Messages {
			if message.Severity >= support.WarningSev {
				t.Errorf("%s: %v", file, message)
			}
		}
	}
}

func TestMistakesAreRefused(t *testing.T) {
	for overrides, want := range map[string]string{
		"image: {repository: ''}":                                      "image.repository is missing",
		"config: {analyses: []}":                                       "config.analyses is missing",
		"config: {kafka: {brokers: []}}":                               "config.kafka.brokers is missing",
		"config: {data_dir: /data}":                                    "the chart sets config.data_dir",
		"config: {http: {listen: ':80'}}":                              "the chart sets config.http.listen",
		"config: {sets: {watchlist: [007]}}":                           "/config/sets/watchlist/0",
		"config: {sets: {watchlist: [no]}}":                            "/config/sets/watchlist/0",
		"config: {kafka: {sasl: {password: hunter2}}}":                 "kafka.sasl.password would put a secret in a ConfigMap",
		"config: {kafka: {sasl: {oauth: {client_secret: hunter2}}}}":   "client_secret would put a secret",
		"config: {schema_registry: {password: 1234}}":                  "schema_registry.password would put a secret",
		"config: {schema_registry: {token: hunter2}}":                  "schema_registry.token would put a secret",
		"config: {schema_registry: {url: 'https://a:hunter2@b:8081'}}": "schema_registry.url would put a secret",
		"http: {allowUnauthenticated: false}":                          "set either secrets.httpToken.name or",
		"secrets: {httpToken: {name: a}}":                              "set either secrets.httpToken.name or",
		"standbys: -1":                                                 "/standbys",
		"terminationGracePeriodSeconds: 10":                            "/terminationGracePeriodSeconds",
		"persistence: {size: 20GB}":                                    "/persistence/size",

		"{serviceMonitor: {enabled: true}, secrets: {httpCertificate: {name: a}}}": "serviceMonitor.tlsConfig",
	} {
		_, err := template(t, chartDir, "fraud", values(t, minimal, overrides))
		if got := fmt.Sprint(err); !strings.Contains(got, want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s: got %s, want %q", overrides, got, want)
		}
	}
}

func TestVariablesMayStandForSecrets(t *testing.T) {
	r := render(t, minimal, `config: {kafka: {sasl: {password: "${A}"}}, schema_registry: {url: "https://a:${B}@c:8081"}}`)
	if config := r.config(); !strings.Contains(config, "password: ${A}") || !strings.Contains(config, "a:${B}@c") {
		t.Errorf("got:\n%s", config)
	}
}

// These take keys that the chart cannot know. Its others must all be closed.
var open = map[string]bool{
	"config": true, "labels": true, "annotations": true, "podLabels": true, "podAnnotations": true, "nodeSelector": true,
	"affinity": true, "tlsConfig": true, "podSecurityContext": true, "securityContext": true,
}

func TestAnUnknownKeyIsRefusedAtEveryLevel(t *testing.T) {
	var visit func(format string, section map[string]any)
	visit = func(format string, section map[string]any) {
		overrides := fmt.Sprintf(format, "{typo: a}")
		if _, err := template(t, chartDir, "fraud", values(t, minimal, overrides)); !strings.Contains(fmt.Sprint(err), "typo") {
			t.Errorf("%s: got %v", overrides, err)
		}
		for key, value := range section {
			if inner, ok := value.(map[string]any); ok && !open[key] {
				visit(fmt.Sprintf(format, "{"+key+": %s}"), inner)
			}
		}
	}
	visit("%s", values(t, chartDir+"/values.yaml", ""))
}
