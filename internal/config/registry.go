package config

import (
	"net/url"

	"github.com/hopstream/hopstream/schemas"
)

// SchemaRegistry says how to reach the registry. The URL holds the user and
// the password, however they were given, so it must not be shown.
type SchemaRegistry struct{ URL string }

// NewRegistry returns a client of the registry, or nil if there is none.
func (c *Config) NewRegistry() (*schemas.Registry, error) {
	if c.SchemaRegistry.URL == "" {
		return nil, nil //nolint:nilnil // decoders take a nil registry
	}
	return schemas.NewRegistry(c.SchemaRegistry.URL)
}

func (p *parser) registry(s setting) {
	var username, password string
	setPassword := func(s setting, text string) {
		if password != "" {
			p.fail(s, "schema_registry has both password and password_file; keep one of the two")
		}
		password = text
	}
	p.mapping(s, keys{
		"url":           p.registryURL,
		"username":      func(s setting) { username = p.text(s) },
		"password":      func(s setting) { setPassword(s, p.text(s)) },
		"password_file": func(s setting) { setPassword(s, p.secretFile(s)) },
	})
	if username != "" || password != "" {
		p.registryUser(s, username, password)
	}
}

func (p *parser) registryURL(s setting) {
	address := p.text(s)
	if _, err := schemas.NewRegistry(address); err != nil {
		p.fail(s, "%s: %v", s.name, err)
		return
	}
	p.config.SchemaRegistry.URL = address
}

func (p *parser) registryUser(s setting, username, password string) {
	switch u, err := url.Parse(p.config.SchemaRegistry.URL); {
	case err != nil || u.User != nil:
		p.fail(s, "%s.url has credentials of its own; remove them, or the keys that give others", s.name)
	case username == "":
		p.fail(s, "%s has a password but no username; add it", s.name)
	default:
		u.User = url.UserPassword(username, password)
		p.config.SchemaRegistry.URL = u.String()
	}
}
