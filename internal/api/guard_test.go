package api_test

import (
	"crypto/tls"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/apitest"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/secrets"
	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

// statusOf sends "METHOD URL", with headers as names and values by turns.
func statusOf(t *testing.T, line string, headers ...string) int {
	t.Helper()
	method, address, _ := strings.Cut(line, " ")
	request, _ := http.NewRequestWithContext(t.Context(), method, address, nil)
	for i := 0; i < len(headers); i += 2 {
		request.Header.Set(headers[i], headers[i+1])
	}
	request.Host = request.Header.Get("Host")
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	_ = response.Body.Close()
	return response.StatusCode
}

func TestLoopbackAnswersOnlyToItsOwnNames(t *testing.T) {
	m := apitest.Start(t, config.HTTP{AllowedHosts: []string{"proxy.example"}})
	for host, want := range map[string]int{
		"localhost": 200, "LocalHost:8080": 200, "127.0.0.1:1": 200, "[::1]:8080": 200, "proxy.example:443": 200,
		"other.example": 403, "localhost.other.example": 403, "127.0.0.1.other.example:8080": 403, "192.0.2.1": 403,
	} {
		for _, path := range []string{"/", "/metrics", "/v1/version"} {
			if got := statusOf(t, "GET "+m.URL()+path, "Host", host); got != want {
				t.Errorf("%s with Host %s: got %d, want %d", path, host, got, want)
			}
		}
	}
	if got := statusOf(t, "POST "+m.URL()+"/v1/leases", "Origin", "https://other.example"); got != 403 {
		t.Errorf("a post from another origin got %d", got)
	}
}

func TestOffLoopbackDataNeedsATokenOrAnOptOut(t *testing.T) {
	m := apitest.Start(t, config.HTTP{})
	protected := []string{"GET /debug/pprof/heap", "GET /debug/pprof/profile?seconds=1", "GET /debug/pprof/trace"}
	for pattern := range api.Routes() {
		protected = append(protected, pattern)
	}
	serve := func(h config.HTTP) string {
		server := httptest.NewServer(api.OffLoopback(api.Options{Config: &config.Config{HTTP: h}, Member: m, View: m.View, Metrics: prometheus.NewRegistry()}))
		t.Cleanup(server.Close)
		return server.URL
	}
	for want, token := range map[int]*secrets.Source[string]{403: nil, 401: secrets.Fixed("sesame")} {
		address := serve(config.HTTP{Token: token, Profiling: true})
		for _, line := range protected {
			if got := statusOf(t, strings.Replace(line, " ", " "+address, 1), "Host", "localhost"); got != want {
				t.Errorf("%s: got %d, want %d", line, got, want)
			}
		}
		for _, path := range []string{"/healthz", "/readyz", "/metrics", "/", "/assets/main.js", "/openapi.yaml"} {
			if got := statusOf(t, "GET "+address+path, "Host", "fraud-0.example"); got != 200 {
				t.Errorf("%s: got %d without a token", path, got)
			}
		}
	}
	if got := statusOf(t, "GET "+serve(config.HTTP{AllowUnauthenticated: true})+"/v1/version", "Host", "fraud-0.example"); got != 200 {
		t.Errorf("got %d in spite of the opt-out", got)
	}
}

func TestTheTokenIsRotated(t *testing.T) {
	file := secretstest.File(t, "first\n")
	token, err := secrets.Text(file)
	if err != nil {
		t.Fatal(err)
	}
	m := apitest.Start(t, config.HTTP{Token: token})
	check := func(statuses map[string]int) {
		t.Helper()
		for header, want := range statuses {
			if got := statusOf(t, "GET "+m.URL()+"/v1/version", "Authorization", header); got != want {
				t.Errorf("%q: got %d, want %d", header, got, want)
			}
		}
	}
	check(map[string]int{"Bearer first": 200, "bearer  first": 200, "": 401, "Bearer": 401, "first": 401, "Basic first": 401, "Bearer firs": 401})
	secretstest.Rotate(t, file, "second\n")
	check(map[string]int{"Bearer first": 401, "Bearer second": 200})
}

func TestTheCertificateIsRotated(t *testing.T) {
	authority := secretstest.NewAuthority(t)
	first, second := authority.Issue(t, "first"), authority.Issue(t, "second")
	file := secretstest.File(t, first.CertPEM+first.KeyPEM)
	pair, err := secrets.KeyPair(file, file)
	if err != nil {
		t.Fatal(err)
	}
	m := apitest.Start(t, config.HTTP{TLS: pair})
	for _, name := range []string{"first", "second"} {
		conn, err := tls.Dial("tcp", m.Address(), &tls.Config{RootCAs: authority.Pool(), ServerName: name})
		if err != nil {
			t.Fatal(err)
		}
		_ = conn.Close()
		secretstest.Rotate(t, file, second.CertPEM+second.KeyPEM)
	}
}

func TestProfilingIsOffByDefault(t *testing.T) {
	for profiling, want := range map[bool]int{false: 404, true: 200} {
		if got := statusOf(t, "GET "+apitest.Start(t, config.HTTP{Profiling: profiling}).URL()+"/debug/pprof/heap"); got != want {
			t.Errorf("with profiling: %v, got %d", profiling, got)
		}
	}
}
