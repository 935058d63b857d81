package config

import (
	"crypto/tls"
	"crypto/x509"

	"github.com/hopstream/hopstream/internal/secrets"
)

// followedFile returns a file's text, which may be rotated.
func (p *parser) followedFile(s setting) *secrets.Source[string] {
	source, err := secrets.Text(p.text(s))
	if err != nil {
		p.fail(s, "cannot read %s: %v", s.name, err)
		return secrets.Fixed("")
	}
	return source
}

// withSecret adds two keys that give one secret: name, and name_file.
func (p *parser) withSecret(known keys, name string, secret **secrets.Source[string]) keys {
	set := func(s setting, source *secrets.Source[string]) {
		if *secret != nil {
			p.fail(s, "both %s and %[1]s_file are given; keep one of the two", name)
		}
		*secret = source
	}
	known[name] = func(s setting) { set(s, secrets.Fixed(p.text(s))) }
	known[name+"_file"] = func(s setting) { set(s, p.followedFile(s)) }
	return known
}

func (p *parser) authorities(s setting) *secrets.Source[*x509.CertPool] {
	source, err := secrets.Authorities(p.text(s))
	if err != nil {
		p.fail(s, "cannot read %s: %v", s.name, err)
	}
	return source
}

// keyPair loads the cert_file and key_file of a section. It is nil without both.
func (p *parser) keyPair(section setting, certFile, keyFile string) *secrets.Source[*tls.Certificate] {
	if certFile == "" || keyFile == "" {
		if certFile != keyFile {
			p.fail(section, "%s has only one of cert_file and key_file; add the other", section.name)
		}
		return nil
	}
	source, err := secrets.KeyPair(certFile, keyFile)
	if err != nil {
		p.fail(section, "cannot read %s.cert_file and key_file: %v", section.name, err)
	}
	return source
}
