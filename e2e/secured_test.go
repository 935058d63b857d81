package e2e

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/kafkatest"
	"github.com/hopstream/hopstream/internal/secrets/secretstest"
	"github.com/hopstream/hopstream/internal/servicetest"
)

const (
	kafkaUser     = "fraud"
	kafkaPassword = "hunter2"
)

// A secured is Apache Kafka with ACLs, a listener for SASL over TLS, and one
// for mutual TLS. The test's own clients use the plain one, as a super user.
type secured struct {
	*kafkatest.Cluster
	authority secretstest.Identity
	caFile    string
}

func startSecured(t *testing.T) *secured {
	kafkatest.Require(t)
	authority := secretstest.NewAuthority(t)
	broker, caFile := authority.Issue(t, "localhost"), secretstest.File(t, authority.CertPEM)
	const sasl, modules = "listener.name.sasl.", "org.apache.kafka.common.security."
	return &secured{kafkatest.Start(t, kafkatest.Options{
		Listeners: map[string]string{"SASL": "SASL_SSL", "MUTUAL": "SSL"},
		Properties: map[string]string{
			"authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",

			"ssl.keystore.type":                    "PEM",
			"ssl.keystore.location":                secretstest.File(t, broker.KeyPEM+broker.CertPEM),
			"ssl.truststore.type":                  "PEM",
			"ssl.truststore.location":              caFile,
			"ssl.principal.mapping.rules":          "RULE:^CN=(.*)$/$1/",
			"listener.name.mutual.ssl.client.auth": "required",

			"sasl.enabled.mechanisms":                      "PLAIN,SCRAM-SHA-256,SCRAM-SHA-512,OAUTHBEARER",
			sasl + "plain.sasl.jaas.config":                modules + fmt.Sprintf("plain.PlainLoginModule required user_%s=%q;", kafkaUser, kafkaPassword),
			sasl + "scram-sha-256.sasl.jaas.config":        modules + "scram.ScramLoginModule required;",
			sasl + "scram-sha-512.sasl.jaas.config":        modules + "scram.ScramLoginModule required;",
			sasl + "oauthbearer.sasl.jaas.config":          modules + `oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
			sasl + "oauthbearer.connections.max.reauth.ms": "3000",
		},
		FormatArgs: []string{
			"--add-scram", fmt.Sprintf("SCRAM-SHA-256=[name=%s,password=%s]", kafkaUser, kafkaPassword),
			"--add-scram", fmt.Sprintf("SCRAM-SHA-512=[name=%s,password=%s]", kafkaUser, kafkaPassword),
		},
	}), authority, caFile}
}

// section returns the kafka section of a configuration.
func (s *secured) section(listener, format string, args ...any) string {
	return fmt.Sprintf("{brokers: %q, session_timeout: 30s, %s}", s.Addresses(listener)[0], fmt.Sprintf(format, args...))
}

func (s *secured) withSASL(format string, args ...any) string {
	return s.section("SASL", "tls: {ca_file: %q}, sasl: {%s}", s.caFile, fmt.Sprintf(format, args...))
}

func (s *secured) withPassword(mechanism, password string) string {
	return s.withSASL("mechanism: %s, username: %s, password: %s", mechanism, kafkaUser, password)
}

func (s *secured) withCertificate(t *testing.T, id secretstest.Identity) string {
	return s.section("MUTUAL", "tls: {ca_file: %q, cert_file: %q, key_file: %[2]q}", s.caFile, secretstest.File(t, id.CertPEM+id.KeyPEM))
}

// unsignedToken is good for an hour.
func unsignedToken() string {
	encode := func(text string) string { return base64.RawURLEncoding.EncodeToString([]byte(text)) }
	now := time.Now().Unix()
	return encode(`{"alg":"none"}`) + "." + encode(fmt.Sprintf(`{"sub":%q,"iat":%d,"exp":%d}`, kafkaUser, now-1, now+3600)) + "."
}

// tokenEndpoint understates its tokens' life, so that they are renewed at once
// and still cannot expire on a busy machine.
func tokenEndpoint(t *testing.T) (url string, issued *atomic.Int32) {
	issued = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		if _, secret, _ := r.BasicAuth(); secret != kafkaPassword {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"error": "invalid_client"}`)
			return
		}
		issued.Add(1)
		fmt.Fprintf(w, `{"access_token": %q, "expires_in": 1}`, unsignedToken())
	}))
	t.Cleanup(server.Close)
	return server.URL, issued
}

var aclRow = regexp.MustCompile(`(?m)^(?:\| .(\w+). )?\| (Topic|Group|TransactionalId) \| (.+) \| (.+) \|$`)

// grantDocumentedACLs allows what the manual lists, and nothing else. A command
// with rows of its own is a principal of that name.
func grantDocumentedACLs(t *testing.T, d *servicetest.Deployment) {
	page, err := os.ReadFile("../docs/security.md")
	must(t, err)
	spell := strings.NewReplacer("`", "", "NAME", d.Name, "each input", d.Input)
	for _, row := range aclRow.FindAllStringSubmatch(string(page), -1) {
		principal, resource, names, allowed := cmp.Or(row[1], kafkaUser), row[2], row[3], row[4]
		acls := kadm.NewACLs().Allow("User:" + principal).AllowHosts().ResourcePatternType(kadm.ACLPatternLiteral)
		on := map[string]func(...string) *kadm.ACLBuilder{"Topic": acls.Topics, "Group": acls.Groups, "TransactionalId": acls.TransactionalIDs}
		on[resource](strings.Split(spell.Replace(names), ", ")...)
		var operations []kadm.ACLOperation
		for name := range strings.SplitSeq(allowed, ", ") {
			operation, err := kmsg.ParseACLOperation(name)
			must(t, err)
			operations = append(operations, operation)
		}
		results, err := d.Admin.CreateACLs(t.Context(), acls.Operations(operations...))
		must(t, err)
		for _, result := range results {
			must(t, result.Err)
		}
	}
	d.AddPartitions(1) // a broker that has this later change has the ACLs too
}
