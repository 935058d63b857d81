package secrets

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"time"
)

const dialTimeout = 10 * time.Second

// KeyPair follows a certificate chain and its private key, both in PEM. They
// may be in one file. A server returns Get from tls.Config.GetCertificate.
func KeyPair(certFile, keyFile string) (*Source[*tls.Certificate], error) {
	return load(func(contents [][]byte) (*tls.Certificate, error) {
		pair, err := tls.X509KeyPair(contents[0], contents[1])
		switch {
		case err == nil:
			return &pair, nil
		case bytes.Contains(contents[1], []byte("ENCRYPTED")):
			return nil, errors.New("the key is encrypted; decrypt it with openssl pkey")
		}
		return nil, fmt.Errorf("%w; give a certificate and its key, both in PEM", err)
	}, certFile, keyFile)
}

// Authorities follows a bundle of CA certificates in PEM.
func Authorities(path string) (*Source[*x509.CertPool], error) {
	return load(func(contents [][]byte) (*x509.CertPool, error) {
		pool := x509.NewCertPool()
		if !pool.AppendCertsFromPEM(contents[0]) {
			return nil, errors.New("the file holds no certificate in PEM; export a Java trust store with keytool -list -rfc")
		}
		return pool, nil
	}, path)
}

// ClientTLS is the client's side of TLS. The zero value trusts the system's
// authorities, and shows no certificate.
type ClientTLS struct {
	Authorities *Source[*x509.CertPool]
	KeyPair     *Source[*tls.Certificate]
	// ServerName is expected in the server's certificate, in place of the host dialled.
	ServerName string
}

// Config returns the settings as the files now stand.
func (c *ClientTLS) Config() *tls.Config {
	config := &tls.Config{ServerName: c.ServerName, MinVersion: tls.VersionTLS12}
	if c.Authorities != nil {
		config.RootCAs = c.Authorities.Get()
	}
	if c.KeyPair != nil {
		// Go would withhold one of Config.Certificates whose issuer the server does
		// not list, and the server would then log that there was none.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return c.KeyPair.Get(), nil }
	}
	return config
}

// Dial connects with the current Config, and completes the handshake.
func (c *ClientTLS) Dial(ctx context.Context, network, address string) (net.Conn, error) {
	dialer := tls.Dialer{NetDialer: &net.Dialer{Timeout: dialTimeout}, Config: c.Config()}
	return dialer.DialContext(ctx, network, address)
}
