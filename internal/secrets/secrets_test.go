package secrets

import (
	"fmt"
	"log/slog"
	"os"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestTextFollowsItsFileAndKeepsTheLastGoodValue(t *testing.T) {
	path := secretstest.File(t, " one \r\n")
	source, err := Text(path)
	must(t, err)
	want := func(text string) {
		t.Helper()
		if got := source.Get(); got != text {
			t.Errorf("got %q, want %q", got, text)
		}
	}
	want(" one ")
	secretstest.Rotate(t, path, " two \r\n")
	want(" two ")
	secretstest.Rotate(t, path, "")
	want(" two ")
	must(t, os.Remove(path))
	want(" two ")
	secretstest.Rotate(t, path, "three")
	want("three")
	if printed := fmt.Sprintf("%v %+v", source, struct{ S *Source[string] }{source}); strings.Contains(printed, "three") {
		t.Errorf("it prints as %s", printed)
	}
}

func TestEachBadRotationIsLoggedOnce(t *testing.T) {
	var log strings.Builder
	LogTo(slog.New(slog.NewTextHandler(&log, nil)))
	defer LogTo(nil)
	good := secretstest.NewAuthority(t).CertPEM
	path := secretstest.File(t, good)
	source, err := Authorities(path)
	must(t, err)
	for _, content := range []string{"hunter2", "hunter2", good, "hunter2"} {
		secretstest.Rotate(t, path, content)
		source.Get()
	}
	if text := log.String(); strings.Count(text, path) != 2 || !strings.Contains(text, "no certificate in PEM") || strings.Contains(text, "hunter2") {
		t.Errorf("logged:\n%s", text)
	}
}

func TestAPipeIsReadOnce(t *testing.T) {
	r, w, err := os.Pipe()
	must(t, err)
	fmt.Fprintln(w, "piped")
	must(t, w.Close())
	source, err := Text(fmt.Sprint("/dev/fd/", r.Fd()))
	must(t, err)
	must(t, r.Close())
	if got := source.Get(); got != "piped" || len(source.paths) > 0 {
		t.Errorf("got %q, and it follows %v", got, source.paths)
	}
}

func TestAKeyPairChangesOnlyOnceBothHalvesHave(t *testing.T) {
	authority := secretstest.NewAuthority(t)
	old, renewed := authority.Issue(t, "old"), authority.Issue(t, "renewed")
	cert, key := secretstest.File(t, old.CertPEM), secretstest.File(t, old.KeyPEM)
	pair, err := KeyPair(cert, key)
	must(t, err)
	secretstest.Rotate(t, cert, renewed.CertPEM)
	if name := pair.Get().Leaf.Subject.CommonName; name != "old" {
		t.Errorf("got %s with the old key", name)
	}
	secretstest.Rotate(t, key, renewed.KeyPEM)
	if name := pair.Get().Leaf.Subject.CommonName; name != "renewed" {
		t.Errorf("got %s with the new key", name)
	}
}

func TestErrorsNameTheRemedyAndNoSecret(t *testing.T) {
	authority := secretstest.NewAuthority(t)
	file := func(content string) string { return secretstest.File(t, content) }
	second := func(_ any, err error) error { return err }
	for want, err := range map[string]error{
		"no such file or directory; check the path": second(Text("hunter2")),
		"is a directory":         second(Text(t.TempDir())),
		"empty":                  second(Text(file("\n"))),
		"over 64 KiB":            second(Text(file(strings.Repeat("hunter2", 10_000)))),
		"over 4 MiB":             second(Authorities(file(strings.Repeat("hunter2", 600_000)))),
		"no certificate in PEM":  second(Authorities(file("hunter2"))),
		"does not match":         second(KeyPair(file(authority.CertPEM), file(authority.Issue(t, "other").KeyPEM))),
		"encrypted; decrypt it ": second(KeyPair(file(authority.CertPEM), file("-----BEGIN ENCRYPTED PRIVATE KEY-----\nhunter2"))),
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
