package pipeline

import (
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"

	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/secrets/secretstest"
	"github.com/hopstream/hopstream/internal/servicetest"
)

// secured returns a deployment that only members can reach, with these settings under kafka.
func secured(t *testing.T, settings string, opts ...kfake.Opt) *servicetest.Deployment {
	t.Helper()
	d := servicetest.NewEmbedded(t, 1)
	cluster, err := embedded.Start(opts...)
	must(t, err)
	t.Cleanup(cluster.Close)
	must(t, cluster.CreateTopic(d.Input, 1))
	d.Settings["kafka"] = fmt.Sprintf("{brokers: %q, %s}", cluster.Brokers()[0], settings)
	return d
}

func readyz(t *testing.T, address string) string {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+address+"/readyz", nil)
	must(t, err)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	text, err := io.ReadAll(response.Body)
	must(t, err)
	must(t, response.Body.Close())
	return string(text)
}

// It is not parallel, as the last member to start gets the warnings of all secrets.
func TestAWrongCertificateIsNamedUntilItIsReplaced(t *testing.T) {
	authority := secretstest.NewAuthority(t)
	trusted := secretstest.File(t, secretstest.NewAuthority(t).CertPEM)
	d := secured(t, fmt.Sprintf("tls: {ca_file: %q}", trusted), kfake.TLS(&tls.Config{Certificates: []tls.Certificate{authority.Issue(t, "kafka.test").Certificate}}))
	serving := make(chan string, 1)
	m := launch(t, d, Options{Serving: func(address string) { serving <- address }})
	address := <-serving

	const cause, remedy = "unknown authority", "set kafka.tls.ca_file"
	eventually(t, "the remedy in the log", func() bool { return m.log.Count(remedy) > 0 })
	if text := readyz(t, address); !strings.Contains(text, cause) || !strings.Contains(text, remedy) || m.metric("role", "retrying") != 1 {
		t.Errorf("/readyz says %q", text)
	}
	secretstest.Rotate(t, trusted, "half written")
	eventually(t, "a warning of the file", func() bool { return m.log.Count("a rotated file cannot be used") > 0 })
	secretstest.Rotate(t, trusted, authority.CertPEM)
	eventually(t, "the member to be ready", func() bool { return readyz(t, address) == "owner\n" })
}

func TestAPasswordInTheClearIsWarnedOf(t *testing.T) {
	t.Parallel()
	for mechanism, want := range map[string]int{"PLAIN": 1, "SCRAM-SHA-256": 0} {
		d := secured(t, fmt.Sprintf("sasl: {mechanism: %s, username: fraud, password: hunter2}", mechanism),
			kfake.EnableSASL(), kfake.Superuser(mechanism, "fraud", "hunter2"))
		if got := start(t, d, Options{}).log.Count("travel in the clear"); got != want {
			t.Errorf("%s: %d warnings, want %d", mechanism, got, want)
		}
	}
}
