package kafkaclient

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"io"
	"net"
	"syscall"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/secrets"
)

// remedy names the setting that an error points to.
func (c *Client) remedy(err error) string {
	return cmp.Or(handshakeRemedy(err), kafka.Remedy(err), c.guess(err))
}

// handshakeRemedy is "" unless the error shows that two sides do not agree on how to connect.
func handshakeRemedy(err error) string {
	switch {
	case errors.Is(err, secrets.ErrNoToken):
		return "check kafka.sasl.oauth: its token_url, client_id, secret and ca_file"
	case errors.Is(err, kerr.IllegalSaslState):
		return "this listener takes no SASL: remove kafka.sasl, or correct the port"
	case is[x509.HostnameError](err):
		return "use a name from the broker's certificate in kafka.brokers, or set kafka.tls.server_name"
	case is[x509.UnknownAuthorityError](err):
		return "set kafka.tls.ca_file to the authority that signed the brokers' certificates"
	case is[*tls.CertificateVerificationError](err):
		return "check the broker's certificate, kafka.tls.ca_file and this machine's clock"
	case is[tls.RecordHeaderError](err):
		return "this listener takes no TLS: remove kafka.tls, or correct the port"
	case isAlert(err):
		return "the broker refused the TLS handshake: set kafka.tls.cert_file and key_file to a certificate that it trusts"
	}
	return ""
}

// guess is for an error that names no cause.
func (c *Client) guess(err error) string {
	switch {
	case isHangUp(err) && c.cfg.SASL != nil: // a broker does not say why
		return "check the credentials under kafka.sasl, and " + c.doubtAboutTLS()
	case isHangUp(err):
		return "check whether this listener needs kafka.sasl, and " + c.doubtAboutTLS()
	}
	return "check that the cluster is up, kafka.brokers and the addresses that the brokers advertise, and " + c.doubtAboutTLS()
}

// doubtAboutTLS is for errors of no clear kind, which a mismatch in TLS often causes.
func (c *Client) doubtAboutTLS() string {
	if c.cfg.TLS == nil {
		return "whether the listener needs kafka.tls"
	}
	return "that the listener takes TLS, with your kafka.tls.cert_file or none"
}

// isAlert finds a TLS alert from the peer, which crypto/tls gives no type of its own.
func isAlert(err error) bool {
	opErr, ok := errors.AsType[*net.OpError](err)
	return ok && opErr.Op == "remote error"
}

func isHangUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
