package cmd

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api"
	"github.com/hopstream/hopstream/internal/api/apitest"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/secrets"
	"github.com/hopstream/hopstream/internal/secrets/secretstest"
)

func TestQueryAndStatus(t *testing.T) {
	m := apitest.Start(t, config.HTTP{})
	m.Commit(apitest.Watch("a"), apitest.Pay("a", "b", 12.5), apitest.Pay("b", "\x1b[2J\u202e", 1))
	for _, c := range []struct {
		call           string
		status         int
		stdout, stderr string
	}{
		{"query version", exitOK, `{"version":3}` + "\n", ""},
		{"query value hops b --version 1", exitOK, `{"version":1,"value":null}`, ""},
		{"query value hops b --topic payments --partition 0 --offset 2", exitOK, `{"version":3,"value":1}`, ""},
		{"query values hops a b", exitOK, `{"a":0,"b":1}`, ""},
		{"query parent hops b", exitOK, `"parent":"a","weight":12.5`, ""},
		{"query path hops b", exitOK, `{"vertex":"b","weight":12.5}`, ""},
		{"query changes", exitOK, `"vertex":"\u001b[2J\u202e"`, ""},
		{"query component rings b", exitOK, `"size":3`, ""},
		{"query members rings b", exitOK, `"\u001b[2J\u202e"` + "\n\"a\"\n\"b\"\n", ""},
		{"query value hop b", exitUsage, "", "use one of: hops, widest, rings"},
		{"query values hops a \xff", exitUsage, "", `"\xff" is not a vertex id`},
		{"query value hops", exitUsage, "", "accepts 2 arg(s)"},
		{"query version --offset 1", exitUsage, "", "must all be set"},
		{"query changes --version x", exitUsage, "", "whole number"},
		{"query changes --version 4 --wait 0s", exitFailure, "", "whose last is 3"},
		{"status", exitOK, "state     owner\nversion   3\n", ""},
		{"status --json", exitOK, `"next_offset":3`, ""},
	} {
		t.Run(c.call, func(t *testing.T) {
			invoke(t.Context(), "", c.call+" --url "+m.URL()).expect(t, c.status, c.stdout, c.stderr)
		})
	}
	invoke(t.Context(), "", "status --url "+m.URL()+"/elsewhere").expect(t, exitFailure, "", "status 404")
	invoke(t.Context(), "", "status --url "+m.Address()).expect(t, exitUsage, "", "as in http://")
	m.Trouble.Store(new(errors.New("stuck")))
	invoke(t.Context(), "", "status --url "+m.URL()).expect(t, exitFailure, "retrying", "not ready")
}

func TestQueryListsEveryPageAndEndsItsLease(t *testing.T) {
	m, payments := apitest.Start(t, config.HTTP{}), engine.Update{Op: engine.Txn}
	for i := range api.MaxPageLength {
		payments.Updates = append(payments.Updates, apitest.Pay("hub", fmt.Sprint(i), 1))
	}
	m.Commit(payments)
	got := invoke(t.Context(), "", "query members rings hub --url "+m.URL())
	if lines, leases := strings.Count(got.stdout, "\n"), m.View.Status().Leases; lines != api.MaxPageLength+1 || leases != 0 {
		t.Errorf("got %d lines, %d leases left, and %q", lines, leases, got.stderr)
	}
}

func TestStatusOfASecuredMember(t *testing.T) {
	authority := secretstest.NewAuthority(t)
	identity := authority.Issue(t, "fraud.example")
	pair, token := secretstest.File(t, identity.CertPEM+identity.KeyPEM), secretstest.File(t, "sesame\n")
	m := apitest.Start(t, config.HTTP{Token: secrets.Fixed("sesame"), TLS: secrets.Fixed(&identity.Certificate)})
	file := secretstest.File(t, fmt.Sprintf(`{name: fraud, inputs: [{topic: payments}], analyses: [{name: rings, algorithm: wcc}],
  http: {listen: %q, token_file: %q, tls: {cert_file: %q, key_file: %[3]q}}}`, m.Address(), token, pair))
	byURL := "status --url https://" + m.Address()
	trusting := byURL + " --ca-file " + secretstest.File(t, authority.CertPEM)

	t.Setenv("HOPSTREAM_TOKEN", "")
	invoke(t.Context(), "", "status --config "+file).expect(t, exitOK, "owner", "")
	invoke(t.Context(), "", trusting+" --token-file "+token).expect(t, exitOK, "owner", "")
	invoke(t.Context(), "", trusting).expect(t, exitUsage, "", "--token-file")
	t.Setenv("HOPSTREAM_TOKEN", "sesame")
	invoke(t.Context(), "", trusting).expect(t, exitOK, "owner", "")
	invoke(t.Context(), "", byURL).expect(t, exitFailure, "", "certificate")
}
