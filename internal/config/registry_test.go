package config

import (
	"encoding/base64"
	"encoding/pem"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// startRegistry serves an empty list of subjects, and passes on each request's credentials.
func startRegistry(t *testing.T, start func(*httptest.Server)) (server *httptest.Server, credentials chan string) {
	t.Helper()
	credentials = make(chan string, 1)
	server = httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		credentials <- r.Header.Get("Authorization")
		fmt.Fprint(w, "[]")
	}))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	start(server)
	t.Cleanup(server.Close)
	return server, credentials
}

func pingRegistry(t *testing.T, c *Config) error {
	t.Helper()
	registry, err := c.NewRegistry()
	if err != nil {
		t.Fatal(err)
	}
	return registry.Ping(t.Context())
}

func saveAs(t *testing.T, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestTheRegistrysCredentialsAreSentAndNeverShown(t *testing.T) {
	server, credentials := startRegistry(t, (*httptest.Server).Start)
	path, url := saveAs(t, filepath.Join(t.TempDir(), "secret"), "s3cr@t\r\n"), "url: "+server.URL
	basic := "Basic " + base64.StdEncoding.EncodeToString([]byte("ada:s3cr@t"))
	for keys, want := range map[string]string{
		url: "",
		strings.Replace(url, "//", "//ada:s3cr%40t@", 1): basic,
		url + ", username: ada, password: s3cr@t":        basic,
		url + ", username: ada, password_file: " + path:  basic,
		url + ", token: s3cr@t":                          "Bearer s3cr@t",
		url + ", token_file: " + path:                    "Bearer s3cr@t",
	} {
		c := mustParse(t, minimal+"schema_registry: {"+keys+"}")
		if err := pingRegistry(t, c); err != nil {
			t.Fatal(err)
		}
		if got := <-credentials; got != want || strings.Contains(fmt.Sprintf("%+v", c.SchemaRegistry), "s3cr") {
			t.Errorf("%s: sent %q, and shows %+v", keys, got, c.SchemaRegistry)
		}
	}

	c := mustParse(t, minimal+"schema_registry: {"+url+", token_file: "+path+"}")
	saveAs(t, path, "rotated")
	if err := pingRegistry(t, c); err != nil || <-credentials != "Bearer rotated" {
		t.Errorf("the rotated token was not sent: %v", err)
	}
}

func TestARedirectTakesNoCredentialsAlong(t *testing.T) {
	other, credentials := startRegistry(t, (*httptest.Server).Start)
	redirect := httptest.NewServer(http.RedirectHandler(other.URL, http.StatusFound))
	defer redirect.Close()
	if err := pingRegistry(t, mustParse(t, minimal+"schema_registry: {token: s3cret, url: "+redirect.URL+"}")); err != nil || <-credentials != "" {
		t.Errorf("the token went to another server, or: %v", err)
	}
}

func TestARegistryWithAPrivateAuthority(t *testing.T) {
	server, _ := startRegistry(t, (*httptest.Server).StartTLS)
	if err := pingRegistry(t, mustParse(t, minimal+"schema_registry: {url: "+server.URL+"}")); err == nil || !strings.Contains(err.Error(), "tls.ca_file") {
		t.Errorf("without the authority: got %v", err)
	}
	path := saveAs(t, filepath.Join(t.TempDir(), "ca.pem"), string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw})))
	if err := pingRegistry(t, mustParse(t, minimal+"schema_registry: {url: "+server.URL+", tls: {ca_file: "+path+"}}")); err != nil {
		t.Error(err)
	}
}
