package e2e

import (
	"strings"
	"syscall"
	"testing"

	"github.com/hopstream/hopstream/internal/secrets/secretstest"
	"github.com/hopstream/hopstream/internal/servicetest"
)

func TestOnASecuredCluster(t *testing.T) {
	s := startSecured(t)
	t.Setenv(servicetest.BrokersVariable, s.Brokers()[0])
	d := servicetest.New(t, 2)
	d.Settings["storage"] = "{snapshot_bytes: 4096}"
	d.Settings["output"] = "{values: true}"
	d.Settings["analyses"] = "[{name: hops, algorithm: bfs, roots: watchlist, alert: 2}, {name: rings, algorithm: wcc}]"
	grantDocumentedACLs(t, d)

	tokenURL, issued := tokenEndpoint(t)
	withClientSecret := func(secret string) string {
		return s.withSASL("mechanism: OAUTHBEARER, oauth: {token_url: %q, client_id: a, client_secret: %s}", tokenURL, secret)
	}

	// Each member starts on an empty disk, and so restores what the last has copied to Kafka.
	for _, section := range []string{
		s.withPassword("SCRAM-SHA-512", kafkaPassword),
		s.withPassword("SCRAM-SHA-256", kafkaPassword),
		s.withPassword("PLAIN", kafkaPassword),
		s.withSASL("mechanism: OAUTHBEARER, token_file: %q", secretstest.File(t, unsignedToken())),
		s.withCertificate(t, s.authority.Issue(t, kafkaUser)),
	} {
		d.Settings["kafka"] = section
		p := serve(t, d, t.TempDir())
		p.awaitOwner()
		workUntil(d, p, "both topics of the state to be trimmed", func() bool { return isTrimmed(t, d) })
		stopCleanly(p)
	}

	d.Settings["kafka"] = withClientSecret(kafkaPassword)
	owner := serve(t, d, t.TempDir())
	owner.awaitOwner()
	standby := serve(t, d, t.TempDir())
	standby.awaitLog("standing by")
	stopCleanly(standby)
	d.Send(d.Records(`{"payer":"a","payee":"b"}`)...) // a dead letter that a mapping mends
	before := issued.Load()
	workUntil(d, owner, "tokens to be renewed", func() bool { return issued.Load() >= before+2 })
	d.Audit()
	stopCleanly(owner)
	topics, err := d.Admin.ListTopics(t.Context())
	must(t, err)
	for topic := range topics {
		if len(d.Read(topic)) == 0 {
			t.Errorf("the right to write %s was never used", topic)
		}
	}

	runCommands(t, s, d)
	wantRefusals(t, s, d, withClientSecret("hunter3"))
}

// runCommands runs each as the principal that the manual gives its ACLs to.
func runCommands(t *testing.T, s *secured, d *servicetest.Deployment) {
	updates := secretstest.File(t, `{"op":"ins_edge","src":"a","dst":"b"}`)
	for _, args := range [][]string{
		{"tail"},
		{"tail", "--dead-letters"},
		{"audit"},
		{"check"},
		{"send", updates},
		{"resend", "--from", d.Input, "--to", d.Input},
		{"admin", "reset", "--confirm", d.Name},
		{"admin", "start", "latest"},
	} {
		want := 0
		if args[0] == "resend" {
			want = 3 // the mapping mends one dead letter, and not the rest
			d.Settings["inputs"] = "[{topic: " + d.Input + ", edge: {src: payer, dst: payee}}]"
		}
		d.Settings["kafka"] = s.withCertificate(t, s.authority.Issue(t, args[0]))
		p := start(t, append(args, "--config", secretstest.File(t, string(d.YAML(t.TempDir()))))...)
		if status := p.wait(); status != want || p.stderr.Count("AUTHORIZATION_FAILED") > 0 {
			t.Errorf("%v: exit status %d, or access was denied", args, status)
		}
	}
}

// wantRefusals tries the mistakes that an operator makes.
func wantRefusals(t *testing.T, s *secured, d *servicetest.Deployment, wrongClientSecret string) {
	stranger := secretstest.NewAuthority(t).Issue(t, kafkaUser)
	for _, c := range []struct {
		section, remedy string
		stopsTheService bool
	}{
		{s.withPassword("SCRAM-SHA-512", "hunter3"), "check the credentials", true},
		{s.withPassword("PLAIN", "hunter3"), "check the credentials", true},
		{s.withSASL("mechanism: OAUTHBEARER, token_file: %q", secretstest.File(t, "hunter3")), "check the credentials", true},
		{wrongClientSecret, "invalid_client", true},
		{s.withCertificate(t, s.authority.Issue(t, "other")), "grant this principal", true},
		{s.withCertificate(t, stranger), "kafka.tls.cert_file", false},
		{s.section("SASL", "tls: {ca_file: %q}", s.caFile), "kafka.sasl", false},
		{s.section("SASL", "tls: false"), "kafka.tls", false},
		{s.section("SASL", "tls: true"), "kafka.tls.ca_file", false},
		{s.section("PLAINTEXT", "tls: true"), "takes TLS", false},
		{s.section("PLAINTEXT", "sasl: {mechanism: PLAIN, username: a, password: hunter3}"), "kafka.sasl", false},
	} {
		d.Settings["kafka"] = c.section
		file := secretstest.File(t, string(d.YAML(t.TempDir())))
		wantRefusal(start(t, "tail", "--config", file), c.remedy)
		if c.stopsTheService {
			wantRefusal(start(t, "run", "--config", file), c.remedy)
		}
	}
}

// workUntil has a member commit updates, and more of them until a condition holds.
func workUntil(d *servicetest.Deployment, p *process, what string, condition func() bool) {
	p.t.Helper()
	eventually(p.t, what, func() bool {
		d.Send(d.Updates(100)...)
		eventually(p.t, "the updates to be committed", func() bool {
			if p.exited.Load() {
				p.t.Fatalf("exited with status %d", p.wait())
			}
			lag, err := d.Lag()
			return err == nil && lag == 0
		})
		return condition()
	})
}

func isTrimmed(t *testing.T, d *servicetest.Deployment) bool {
	cfg := d.Config(".")
	starts, err := d.Admin.ListStartOffsets(t.Context(), cfg.ChangelogTopic(), cfg.SnapshotsTopic())
	return err == nil && starts[cfg.ChangelogTopic()][0].Offset > 0 && starts[cfg.SnapshotsTopic()][0].Offset > 0
}

func stopCleanly(p *process) {
	p.t.Helper()
	if status := p.signal(syscall.SIGTERM); status != 0 || p.stderr.Count("AUTHORIZATION_FAILED") > 0 {
		p.t.Fatalf("exit status %d, or access was denied", status)
	}
}

func wantRefusal(p *process, remedy string) {
	p.t.Helper()
	status := p.wait()
	lines := strings.Split(strings.TrimSpace(p.stderr.String()), "\n")
	if last := lines[len(lines)-1]; status != 1 || !strings.Contains(last, remedy) || p.stderr.Count("hunter") > 0 {
		p.t.Errorf("%s: exit status %d after %q, want 1 after %q, and no secret", p.cmd.Args[1], status, last, remedy)
	}
}
