package config

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/sasl"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"

	"github.com/hopstream/hopstream/internal/secrets"
)

const (
	saslPlain    = "PLAIN"
	saslSCRAM256 = "SCRAM-SHA-256"
	saslSCRAM512 = "SCRAM-SHA-512"
	saslOAuth    = "OAUTHBEARER"
)

// A login is the section kafka.sasl. Each authentication asks its sources anew.
type login struct {
	username, password, token *secrets.Source[string]
	oauth                     *secrets.OAuth
	extensions                map[string]string
}

func (p *parser) sasl(s setting) sasl.Mechanism {
	var mechanism string
	var l login
	known := keys{
		"mechanism":  func(s setting) { mechanism = oneOf(p, s, saslPlain, saslSCRAM256, saslSCRAM512, saslOAuth) },
		"token_file": func(s setting) { l.token = p.followedFile(s) },
		"oauth":      func(s setting) { l.oauth = p.oauth(s) },
		"extensions": func(s setting) { l.extensions = p.extensions(s) },
	}
	p.mapping(s, p.withSecret(p.withSecret(known, "username", &l.username), "password", &l.password), "mechanism")
	if mistake := l.mistakeFor(mechanism); mistake != "" {
		p.fail(s, "%s with %s %s", s.name, mechanism, mistake)
	}
	switch mechanism {
	case saslPlain:
		return plain.Plain(l.plain)
	case saslSCRAM256:
		return scram.Sha256(l.scram)
	case saslSCRAM512:
		return scram.Sha512(l.scram)
	}
	return oauth.Oauth(l.bearer)
}

func (l *login) mistakeFor(mechanism string) string {
	switch bearer := mechanism == saslOAuth; {
	case bearer && (l.username != nil || l.password != nil):
		return "takes no username or password; put the client's id and secret under oauth"
	case bearer && (l.token == nil) == (l.oauth == nil):
		return "needs either oauth or token_file; give one of the two"
	case !bearer && (l.token != nil || l.oauth != nil || l.extensions != nil):
		return "takes no oauth, token_file or extensions; remove them, or use " + saslOAuth
	case !bearer && (l.username == nil || l.password == nil):
		return "needs a username and a password; add them, or username_file and password_file"
	}
	return ""
}

func (l *login) plain(context.Context) (plain.Auth, error) {
	return plain.Auth{User: l.username.Get(), Pass: l.password.Get()}, nil
}

func (l *login) scram(context.Context) (scram.Auth, error) {
	return scram.Auth{User: l.username.Get(), Pass: l.password.Get()}, nil
}

func (l *login) bearer(ctx context.Context) (oauth.Auth, error) {
	if l.token != nil {
		return oauth.Auth{Token: strings.TrimSpace(l.token.Get()), Extensions: l.extensions}, nil
	}
	token, err := l.oauth.Token(ctx)
	if errors.Is(err, secrets.ErrRefused) { // as final as a wrong password
		err = fmt.Errorf("%w (%w)", err, kerr.SaslAuthenticationFailed)
	}
	return oauth.Auth{Token: token, Extensions: l.extensions}, err
}

func (p *parser) oauth(s setting) *secrets.OAuth {
	o := &secrets.OAuth{Parameters: url.Values{}}
	p.mapping(s, p.withSecret(keys{
		"token_url": func(s setting) { o.TokenURL = p.tokenURL(s) },
		"client_id": func(s setting) { o.ClientID = p.text(s) },
		"scopes":    func(s setting) { p.list(s, func(item setting) { o.Scopes = append(o.Scopes, p.text(item)) }) },
		"ca_file":   func(s setting) { o.TLS.Authorities = p.authorities(s) },
		"parameters": func(s setting) {
			p.entries(s, func(key, value setting) { o.Parameters.Set(p.text(key), p.text(value)) })
		},
	}, "client_secret", &o.ClientSecret), "token_url", "client_id")
	switch {
	case o.ClientSecret == nil:
		p.fail(s, "%s lacks a secret; add client_secret or client_secret_file", s.name)
	case o.Parameters.Has("scope"):
		p.fail(s, "%s.parameters has a scope; list it under scopes", s.name)
	}
	return o
}

func (p *parser) tokenURL(s setting) string {
	address := p.text(s)
	if u, err := url.Parse(address); err != nil || (u.Scheme != "https" && u.Scheme != "http") || u.Host == "" || u.User != nil {
		p.fail(s, "%s is not the address of a token endpoint; write https://host/path, with no credentials in it", s.name)
	}
	return address
}

var extensionName = regexp.MustCompile(`^[A-Za-z]+$`) // RFC 7628

func (p *parser) extensions(s setting) map[string]string {
	extensions := map[string]string{}
	p.entries(s, func(key, value setting) {
		if !extensionName.MatchString(key.Value) || key.Value == "auth" {
			p.fail(key, "%s has the name %q; use only ASCII letters, and not auth", s.name, key.Value)
		}
		extensions[key.Value] = p.text(value)
	})
	return extensions
}
