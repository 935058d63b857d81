package config

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/secrets"
	"github.com/hopstream/hopstream/schemas"
)

// SchemaRegistry says how to reach the registry.
type SchemaRegistry struct {
	// URL holds no credentials, even if it was written with some.
	URL      string
	Username string
	Password *secrets.Source[string]
	Token    *secrets.Source[string]
	TLS      *secrets.ClientTLS
}

// NewRegistry returns a client of the registry, or nil if there is none.
func (c *Config) NewRegistry() (*registry.Client, error) {
	if c.SchemaRegistry.URL == "" {
		return nil, nil //nolint:nilnil // decoders take a nil registry
	}
	return registry.New(c.SchemaRegistry.URL, c.SchemaRegistry.transport())
}

// NewOutputDecoder returns a decoder of the results, alerts and values topics.
func (c *Config) NewOutputDecoder(format schemas.Format) (*schemas.Decoder, error) {
	var at *schemas.Registry
	if r := c.SchemaRegistry; r.URL != "" {
		at = &schemas.Registry{URL: r.URL, Transport: r.transport()}
	}
	return schemas.NewDecoder(format, at, c.LabelAnalyses()...)
}

func (r SchemaRegistry) transport() http.RoundTripper {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	if r.TLS != nil {
		transport.DialTLSContext, transport.TLSClientConfig = r.TLS.Dial, r.TLS.Config() // the second is for a proxy's tunnel
	}
	return registryTransport{r, transport}
}

// A registryTransport signs requests with the secrets as their files now stand.
type registryTransport struct {
	registry SchemaRegistry
	inner    http.RoundTripper
}

func (t registryTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	home, err := url.Parse(t.registry.URL)
	if err != nil || request.URL.Scheme != home.Scheme || request.URL.Host != home.Host {
		return t.inner.RoundTrip(request) // a redirect must not take the secrets elsewhere
	}
	request = request.Clone(request.Context())
	switch r := t.registry; {
	case r.Token != nil:
		request.Header.Set("Authorization", "Bearer "+strings.TrimSpace(r.Token.Get()))
	case r.Password != nil:
		request.SetBasicAuth(r.Username, r.Password.Get())
	case r.Username != "":
		request.SetBasicAuth(r.Username, "")
	}
	return t.inner.RoundTrip(request)
}

func (p *parser) registry(s setting) {
	r := &p.config.SchemaRegistry
	var inURL *url.Userinfo
	known := keys{
		"url":      func(s setting) { r.URL, inURL = p.registryURL(s) },
		"username": func(s setting) { r.Username = p.text(s) },
		"tls":      func(s setting) { r.TLS = p.clientTLS(s) },
	}
	p.mapping(s, p.withSecret(p.withSecret(known, "password", &r.Password), "token", &r.Token))
	switch {
	case inURL != nil && (r.Username != "" || r.Password != nil || r.Token != nil):
		p.fail(s, "%s.url has credentials of its own; remove them, or the keys that give others", s.name)
	case r.Token != nil && (r.Username != "" || r.Password != nil):
		p.fail(s, "%s has both a token and a user; keep one of the two", s.name)
	case r.Password != nil && r.Username == "":
		p.fail(s, "%s has a password but no username; add it", s.name)
	case r.TLS != nil && !strings.HasPrefix(r.URL, "https:"):
		p.fail(s, "%s has tls, but its url is not https; correct the url, or remove tls", s.name)
	case inURL != nil:
		password, _ := inURL.Password()
		r.Username, r.Password = inURL.Username(), secrets.Fixed(password)
	}
}

// registryURL takes the credentials out of a URL, which is then safe to show.
func (p *parser) registryURL(s setting) (address string, credentials *url.Userinfo) {
	address = p.text(s)
	if _, err := registry.New(address, nil); err != nil {
		p.fail(s, "%s: %v", s.name, err)
		return "", nil
	}
	u, _ := url.Parse(address) // registry.New has parsed it
	credentials, u.User = u.User, nil
	return u.String(), credentials
}
