package config

import "strings"

const maxSecretBytes = 64 << 10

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
