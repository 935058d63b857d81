package kafkaclient

import (
	"crypto/tls"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

// broker starts one, and returns what reads a kafka section for it.
func broker(t *testing.T, options ...kfake.Opt) (configure func(format string, args ...any) config.Kafka) {
	t.Helper()
	cluster, err := embedded.Start(options...)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(cluster.Close)
	return func(format string, args ...any) config.Kafka {
		t.Helper()
		cfg, err := config.Parse("test.yaml", fmt.Appendf(nil,
			"{name: a, inputs: [{topic: b}], analyses: [{name: c, algorithm: wcc}], kafka: {brokers: %q, %s}}",
			cluster.Brokers()[0], fmt.Sprintf(format, args...)))
		if err != nil {
			t.Fatal(err)
		}
		return cfg.Kafka
	}
}

// wantConnect wants success if remedy is empty.
func wantConnect(t *testing.T, cfg config.Kafka, remedy string) {
	t.Helper()
	client, err := Connect(t.Context(), cfg)
	if err == nil {
		client.Close()
	}
	if got := fmt.Sprint(err); (err == nil) != (remedy == "") || !strings.Contains(got, remedy) || strings.Contains(got, "hunter") {
		t.Errorf("got %s, want %q", got, remedy)
	}
}

func TestPasswordsAreCheckedAndRotated(t *testing.T) {
	for _, mechanism := range []string{"PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"} {
		configure := broker(t, kfake.EnableSASL(), kfake.Superuser(mechanism, "fraud", "hunter2"))
		wantConnect(t, configure("sasl: {mechanism: %s, username: fraud, password: hunter2}", mechanism), "")
		wantConnect(t, configure(""), "kafka.sasl")

		password := secretstest.File(t, "hunter1\n")
		cfg := configure("sasl: {mechanism: %s, username_file: %q, password_file: %q}", mechanism, secretstest.File(t, "fraud"), password)
		wantConnect(t, cfg, "check the credentials under kafka.sasl")
		secretstest.Rotate(t, password, "hunter2\n")
		wantConnect(t, cfg, "")
	}
}

func mutualTLS(t *testing.T, authority secretstest.Identity) *tls.Config {
	return &tls.Config{
		Certificates: []tls.Certificate{authority.Issue(t, "kafka.test").Certificate},
		ClientAuth:   tls.RequireAndVerifyClientCert, ClientCAs: authority.Pool(),
	}
}

func TestEachMistakeInTLSHasItsRemedy(t *testing.T) {
	authority, stranger := secretstest.NewAuthority(t), secretstest.NewAuthority(t)
	configure := broker(t, kfake.TLS(mutualTLS(t, authority)))
	trusting := func(id secretstest.Identity) string {
		return fmt.Sprintf("ca_file: %q, ", secretstest.File(t, id.CertPEM))
	}
	issuedBy := func(id secretstest.Identity) string {
		client := id.Issue(t, "fraud")
		return fmt.Sprintf("cert_file: %q, key_file: %[1]q, ", secretstest.File(t, client.CertPEM+client.KeyPEM))
	}
	good := trusting(authority) + issuedBy(authority)
	for section, remedy := range map[string]string{
		good:                                     "",
		good + "server_name: kafka.test":         "",
		good + "server_name: other.test":         "set kafka.tls.server_name",
		trusting(stranger) + issuedBy(authority): "set kafka.tls.ca_file",
		trusting(authority):                      "kafka.tls.cert_file",
		trusting(authority) + issuedBy(stranger): "kafka.tls.cert_file",
	} {
		wantConnect(t, configure("tls: {%s}", section), remedy)
	}
	wantConnect(t, configure("tls: false"), "needs kafka.tls")
}

func TestALiveClientFollowsANewAuthority(t *testing.T) {
	old, next := secretstest.NewAuthority(t), secretstest.NewAuthority(t)
	var server atomic.Pointer[tls.Config]
	server.Store(mutualTLS(t, old))
	configure := broker(t, kfake.TLS(&tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) { return server.Load(), nil }}))
	id := old.Issue(t, "fraud")
	ca, pair := secretstest.File(t, old.CertPEM), secretstest.File(t, id.CertPEM+id.KeyPEM)
	client, err := Connect(t.Context(), configure("tls: {ca_file: %q, cert_file: %q, key_file: %[2]q}", ca, pair))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()

	server.Store(mutualTLS(t, next))
	id = next.Issue(t, "fraud")
	secretstest.Rotate(t, ca, next.CertPEM)
	secretstest.Rotate(t, pair, id.CertPEM+id.KeyPEM)
	// So far only the seed has been dialled. The broker that it named gets a new connection.
	if _, err := client.Broker(0).Request(t.Context(), kmsg.NewPtrMetadataRequest()); err != nil {
		t.Error(err)
	}
}
