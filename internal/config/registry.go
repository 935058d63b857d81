package config

import (
	"net/url"
	"strings"

	"github.com/hopstream/hopstream/schemas"
)

const maxSecretBytes = 64 << 10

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

// secretFile returns a file's text without its last line ending. Its messages
// leave out the path, which may be the secret, put under the wrong key.
func (p *parser) secretFile(s setting) string {
	text, err := readFile(p.text(s))
	secret := strings.TrimSuffix(strings.TrimSuffix(string(text), "\n"), "\r")
	switch {
	case err != nil:
		p.fail(s, "cannot read %s: %v; check the path", s.name, withoutPath(err))
	case secret == "" || len(secret) > maxSecretBytes:
		p.fail(s, "the file of %s is empty, or over %d KiB; write only the secret in it", s.name, maxSecretBytes>>10)
	}
	return secret
}
