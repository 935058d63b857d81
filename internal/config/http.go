package config

import (
	"crypto/tls"
	"strings"
	"time"

	"github.com/hopstream/hopstream/internal/secrets"
)

const (
	maxRetentionAge   = 24 * time.Hour
	maxRetentionBytes = 1 << 40
)

// HTTP says where to serve, to whom, and how far back.
type HTTP struct {
	// Listen is empty to serve nothing.
	Listen string
	// AllowedHosts are accepted in the Host header on loopback, beside loopback's own names.
	AllowedHosts []string
	// Token is nil if there is none. Off loopback, account data then needs AllowUnauthenticated.
	Token                *secrets.Source[string]
	AllowUnauthenticated bool
	TLS                  *secrets.Source[*tls.Certificate] // nil for plain text
	Profiling            bool
	// History is what is kept unasked, and Leases the most that a lease can keep.
	History, Leases Retention
}

// A Retention bounds the old versions that can be read. A zero field takes its default.
type Retention struct {
	MaxAge   time.Duration
	MaxBytes int
}

func (p *parser) http(s setting) {
	h := &p.config.HTTP
	p.mapping(s, p.withSecret(keys{
		"listen":                p.listen,
		"allowed_hosts":         func(s setting) { p.list(s, p.allowedHost) },
		"allow_unauthenticated": func(s setting) { h.AllowUnauthenticated = p.boolean(s) },
		"profiling":             func(s setting) { h.Profiling = p.boolean(s) },
		"tls":                   p.serverTLS,
		"history":               func(s setting) { h.History = p.retention(s) },
		"leases":                func(s setting) { h.Leases = p.retention(s) },
	}, "token", &h.Token))
	if h.Token != nil && h.AllowUnauthenticated {
		p.fail(s, "%s has both a token and allow_unauthenticated: true; keep one of the two", s.name)
	}
}

func (p *parser) listen(s setting) {
	address := p.scalar(s)
	if _, _, ok := splitAddress(address); !ok && address != "" {
		p.fail(s, `%s is %q; write host:port, as in 127.0.0.1:8080, or "" to serve nothing`, s.name, address)
	}
	p.config.HTTP.Listen = address
}

func (p *parser) allowedHost(s setting) {
	host := p.text(s)
	if !nameCharacters.MatchString(host) {
		p.fail(s, "%s is not a host's name; write it with no scheme or port, as in hopstream.example.com", s.name)
	}
	p.config.HTTP.AllowedHosts = append(p.config.HTTP.AllowedHosts, strings.ToLower(host))
}

func (p *parser) serverTLS(s setting) {
	var certFile, keyFile string
	p.mapping(s, keys{
		"cert_file": func(s setting) { certFile = p.text(s) },
		"key_file":  func(s setting) { keyFile = p.text(s) },
	}, "cert_file", "key_file")
	p.config.HTTP.TLS = p.keyPair(s, certFile, keyFile)
}

func (p *parser) retention(s setting) (r Retention) {
	p.mapping(s, keys{
		"max_age": func(s setting) { r.MaxAge = p.duration(s, time.Millisecond, maxRetentionAge) },
		"max_bytes": func(s setting) {
			if r.MaxBytes = p.integer(s, maxRetentionBytes); r.MaxBytes == 0 {
				p.fail(s, "%s is 0; write 1 to keep only the last version, or remove it for the default", s.name)
			}
		},
	})
	return r
}
