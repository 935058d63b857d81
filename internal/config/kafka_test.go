package config

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

func TestOnlyFalseLeavesTLSOff(t *testing.T) {
	for value, want := range map[string]bool{"true": true, "{}": true, "": true, "{server_name: kafka}": true, "false": false} {
		if got := mustParse(t, minimal+"kafka:\n  tls: "+value).Kafka.TLS != nil; got != want {
			t.Errorf("tls: %s: got %v", value, got)
		}
	}
}

func TestMistakesInKafkaSecurity(t *testing.T) {
	file := secretstest.File(t, "hunter2")
	const bearer = "sasl: {mechanism: OAUTHBEARER, "
	const client = bearer + "oauth: {client_id: a, token_url: 'https://127.0.0.1/t', "
	for section, want := range map[string]string{
		"tls: yes":                                                  "use one of: true, false",
		"tls: {ca_file: hunter2}":                                   "cannot read kafka.tls.ca_file: no such file",
		"tls: {ca_file: FILE}":                                      "no certificate in PEM",
		"tls: {cert_file: FILE}":                                    "only one of cert_file and key_file",
		"tls: {cert_file: FILE, key_file: FILE}":                    "both in PEM",
		"sasl: {username: a, password: hunter2}":                    `lacks the key "mechanism"`,
		"sasl: {mechanism: GSSAPI}":                                 "use one of: PLAIN, SCRAM-SHA-256, SCRAM-SHA-512, OAUTHBEARER",
		"sasl: {mechanism: PLAIN, username: a}":                     "needs a username and a password",
		"sasl: {mechanism: PLAIN, token_file: FILE}":                "takes no oauth",
		"sasl: {password: hunter2, password_file: FILE}":            "both password and password_file",
		"sasl: {password_file: hunter2}":                            "cannot read kafka.sasl.password_file",
		bearer + "}":                                                "either oauth or token_file",
		bearer + "password: hunter2}":                               "takes no username or password",
		bearer + "extensions: {a-b: c}}":                            "only ASCII letters",
		bearer + "oauth: {token_url: 'https://a:hunter2@b'}}":       "no credentials in it",
		client + "}}":                                               "lacks a secret",
		client + "client_secret: hunter2}, token_file: FILE}":       "either oauth or token_file",
		client + "client_secret: hunter2, parameters: {scope: a}}}": "list it under scopes",
	} {
		_, err := Parse("fraud.yaml", []byte(minimal+"kafka:\n  "+strings.ReplaceAll(section, "FILE", file)))
		if got := fmt.Sprint(err); !strings.HasPrefix(got, "fraud.yaml:5: ") || !strings.Contains(got, want) || strings.Contains(got, "hunter2") {
			t.Errorf("%s: got %s, want %q", section, got, want)
		}
	}
}
