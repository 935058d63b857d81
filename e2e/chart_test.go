package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/secrets/secretstest"
	"github.com/hopstream/hopstream/internal/servicetest"
)

const chartToken = "the-token-of-the-release-under-test"

// A release is what the chart renders from testdata/chart/values.yaml.
type release struct {
	kubelet
	replicas int
	member   podSpec
}

func install(t *testing.T, d *servicetest.Deployment) *release {
	var configMap struct {
		Metadata named
		Data     map[string]string
	}
	var set struct {
		Spec struct {
			Replicas int
			Template struct{ Spec podSpec }
			Claims   []struct{ Metadata named } `yaml:"volumeClaimTemplates"`
		}
	}
	readManifest(t, "configmap.yaml", &configMap)
	readManifest(t, "statefulset.yaml", &set)

	text, c := configMap.Data["hopstream.yaml"], set.Spec.Template.Spec.Containers[0]
	if !strings.Contains(text, fmt.Sprintf("listen: :%d\n", c.Ports[0].Number)) {
		t.Fatalf("the pod's ports are %v, but it has:\n%s", c.Ports, text)
	}
	if !slices.ContainsFunc(c.Mounts, func(m mount) bool {
		return m.Name == set.Spec.Claims[0].Metadata.Name && strings.Contains(text, "data_dir: "+m.Path+"/")
	}) {
		t.Fatalf("data_dir is not on the claimed volume:\n%s", text)
	}

	return &release{kubelet{t: t, objects: map[string]map[string]string{
		configMap.Metadata.Name: configMap.Data,
		"cluster":               {"NAME": d.Name, "BROKERS": strings.Join(d.Config(".").Kafka.Brokers, ",")},
		"api":                   {"token": chartToken},
	}}, set.Spec.Replicas, set.Spec.Template.Spec}
}

// test is helm test, with one pod behind the Service.
func (r *release) test(behind *pod) {
	var service struct {
		Metadata named
		Spec     struct {
			Ports []struct {
				Port   int
				Target string `yaml:"targetPort"`
			}
		}
	}
	readManifest(r.t, "service.yaml", &service)
	port := service.Spec.Ports[0]
	r.services = map[string]string{fmt.Sprint(service.Metadata.Name, ":", port.Port): behind.addresses[port.Target]}
	for file, want := range map[string]string{"check.yaml": ".updates", "status.yaml": "version"} {
		var test struct{ Spec podSpec }
		readManifest(r.t, file, &test)
		behind.awaitReady()
		if p := r.run(test.Spec, r.t.TempDir()); p.wait() != 0 || p.stdout.Count(want) == 0 {
			r.t.Errorf("%s exited with status %d after:\n%s", file, p.wait(), &p.stdout)
		}
	}
}

func TestRollingRestartOfTheRenderedChart(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 4)
	r := install(t, d)
	if r.replicas != 2 {
		t.Fatalf("%d replicas, want an owner and a standby", r.replicas)
	}
	claims := []string{t.TempDir(), t.TempDir()}
	pods := []*pod{r.run(r.member, claims[0]), r.run(r.member, claims[1])}
	for _, p := range pods {
		p.awaitReady()
	}

	stopFeeding := feed(t, d)
	for ordinal := range slices.Backward(pods) {
		awaitProgress(t, d)
		if status := pods[ordinal].signal(syscall.SIGTERM); status != 0 {
			t.Fatalf("pod %d exited with status %d", ordinal, status)
		}
		awaitProgress(t, d) // by the other pod alone
		pods[ordinal] = r.run(r.member, claims[ordinal])
		pods[ordinal].awaitReady()
	}
	awaitProgress(t, d)
	stopFeeding()
	d.Audit()

	for _, p := range pods {
		for token, want := range map[string]int{"wrong": http.StatusUnauthorized, chartToken: http.StatusOK} {
			if got := p.status(p.Readiness, "/v1/version", http.Header{"Authorization": {"Bearer " + token}}); got != want {
				t.Errorf("with the token %q: status %d, want %d", token, got, want)
			}
		}
	}
	r.test(pods[0])
}

// awaitProgress waits until the group has committed some hundred more records.
func awaitProgress(t *testing.T, d *servicetest.Deployment) {
	t.Helper()
	start := int64(-1)
	eventually(t, "more input to be committed", func() bool {
		offsets, err := d.Admin.FetchOffsets(t.Context(), d.Name)
		if err != nil {
			return false
		}
		var sum int64
		for _, offset := range offsets[d.Input] {
			sum += offset.At
		}
		if start < 0 {
			start = sum
		}
		return sum >= start+300
	})
}

func TestTheShippedConfigurationsAreValid(t *testing.T) {
	t.Setenv("KAFKA_BROKERS", "kafka:9093")
	id := secretstest.NewAuthority(t)
	anySecret := secretstest.File(t, id.CertPEM+id.KeyPEM)
	token := secretstest.File(t, chartToken)
	for _, path := range []string{"testdata/chart/rendered/minimal-config.yaml", "testdata/chart/rendered/full-config.yaml", "../deploy/compose/hopstream.yaml"} {
		text, err := os.ReadFile(path)
		must(t, err)
		text = regexp.MustCompile(`/etc/hopstream/secrets/\S+`).ReplaceAllFunc(text, func(secret []byte) []byte {
			if strings.Contains(string(secret), ".tls.") {
				return []byte(anySecret)
			}
			return []byte(token)
		})
		cfg, err := config.Parse(filepath.Base(path), text)
		must(t, err)
		if warnings := cfg.Warnings(); len(warnings) > 0 {
			t.Errorf("%s: %v", path, warnings)
		}
	}
}
