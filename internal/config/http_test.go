package config

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

func TestEveryHTTPKey(t *testing.T) {
	identity := secretstest.NewAuthority(t).Issue(t, "hopstream")
	h := mustParse(t, minimal+fmt.Sprintf(`http:
  listen: ":8443"
  allowed_hosts: [Hopstream.example.com]
  token_file: %s
  tls: {cert_file: %s, key_file: %s}
  profiling: true
  history: {max_age: 5m, max_bytes: 1000}
  leases: {max_age: 1h, max_bytes: 2000}
`, secretstest.File(t, "sesame\n"), secretstest.File(t, identity.CertPEM), secretstest.File(t, identity.KeyPEM))).HTTP

	if h.Listen != ":8443" || !slices.Equal(h.AllowedHosts, []string{"hopstream.example.com"}) || !h.Profiling || h.AllowUnauthenticated ||
		h.Token.Get() != "sesame" || !h.TLS.Get().Leaf.Equal(identity.Leaf) ||
		h.History != (Retention{5 * time.Minute, 1000}) || h.Leases != (Retention{time.Hour, 2000}) {
		t.Errorf("got %+v", h)
	}
}

func TestHTTPMistakes(t *testing.T) {
	for section, want := range map[string]string{
		`{token: a, allow_unauthenticated: true}`: "both a token and allow_unauthenticated",
		`{allow_unauthenticated: yes}`:            "use one of: true, false",
		`{token_file: /no/such/file}`:             "cannot read http.token_file",
		`{tls: {}}`:                               `lacks the key "cert_file"`,
		`{allowed_hosts: ["http://a"]}`:           "no scheme or port",
		`{history: {max_bytes: 0}}`:               "write 1 to keep only the last version",
		`{leases: {max_age: 25h}}`:                "http.leases.max_age",
	} {
		if _, err := Parse("fraud.yaml", []byte(minimal+"http: "+section)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", section, err, want)
		}
	}
}
