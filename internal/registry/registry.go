// Package registry is the client of a Confluent-compatible schema registry,
// and the framing by which a record names its schema.
package registry

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/printable"
)

const (
	registryTimeout = 5 * time.Second
	// MaxResponseBytes holds a schema as a JSON string, where a byte takes up to six.
	MaxResponseBytes = 8 * avro.MaxSchemaBytes
)

// A Client caches what it fetches, and is safe for concurrent use.
type Client struct {
	client  *sr.Client
	address string // without the credentials
	schemas Cache[*Schema]
}

// New returns a client without contacting the registry. A user and password in
// the URL are sent as basic authentication, and appear in no error. A nil
// transport stands for the default one.
func New(rawURL string, transport http.RoundTripper) (*Client, error) {
	u, err := url.Parse(rawURL)
	if err != nil || !isRegistryURL(u) {
		return nil, errors.New("the registry's URL is not valid; write it like http://localhost:8081, and percent-encode a password in it")
	}
	if transport == nil {
		transport = http.DefaultTransport
	}
	all := []sr.ClientOpt{sr.UserAgent("hopstream"), sr.HTTPClient(&http.Client{Timeout: registryTimeout, Transport: boundedTransport{transport}})}
	if u.User != nil {
		password, _ := u.User.Password()
		all = append(all, sr.BasicAuth(u.User.Username(), password))
		u.User = nil
	}
	client, err := sr.NewClient(append(all, sr.URLs(u.String()))...)
	return &Client{client: client, address: u.String()}, err
}

// CheckFormat reports why a format cannot be used with a client, which may be nil.
func CheckFormat[Format ~string](format Format, client *Client) error {
	switch {
	case format != "json" && format != "avro":
		return fmt.Errorf("%q is not a format; use json or avro", format)
	case format == "avro" && client == nil:
		return errors.New("the format avro needs a schema registry")
	}
	return nil
}

// Ping reports whether a registry answers at the URL, and lets this client in.
func (c *Client) Ping(ctx context.Context) error {
	_, err := c.client.Subjects(sr.WithParams(ctx, sr.SubjectPrefix("hopstream")))
	if err != nil {
		return c.trouble("list subjects", err)
	}
	return nil
}

// isRegistryURL refuses what a password with a bare '/', '?' or '#' parses to:
// no user, and the secret in a part of the URL that errors show.
func isRegistryURL(u *url.URL) bool {
	return (u.Scheme == "http" || u.Scheme == "https") && u.Hostname() != "" &&
		!strings.Contains(u.Path, "@") && u.RawQuery == "" && u.Fragment == ""
}

// boundedTransport limits responses, which the sr client reads whole.
type boundedTransport struct{ inner http.RoundTripper }

func (t boundedTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	response, err := t.inner.RoundTrip(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode == http.StatusOK {
		response.Body = http.MaxBytesReader(nil, response.Body, MaxResponseBytes)
	} else {
		response.Body = struct {
			io.Reader
			io.Closer
		}{io.LimitReader(response.Body, MaxResponseBytes), response.Body}
	}
	return response, nil
}

// Register returns the framing for values that have this schema.
func (c *Client) Register(ctx context.Context, subject, schema string) ([]byte, error) {
	const assignedByRegistry = -1
	id, err := c.client.RegisterSchema(ctx, subject, sr.Schema{Schema: schema}, assignedByRegistry, assignedByRegistry)
	if err != nil {
		return nil, c.trouble("register the subject "+subject, err)
	}
	ref := refOfID(uint32(id))
	return ref[:1+idLength], nil
}

func (c *Client) trouble(action string, err error) error {
	remedy := "check that it is up, and schema_registry.url"
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		remedy = "check the host in schema_registry.url, or name its authority under schema_registry.tls.ca_file"
	}
	if response, ok := errors.AsType[*sr.ResponseError](err); ok {
		err = fmt.Errorf("HTTP %d: %s", response.StatusCode, printable.Line(response.Error(), MaxMessageBytes/4))
		switch response.StatusCode {
		case http.StatusUnauthorized, http.StatusForbidden:
			remedy = "check the username and password, or the token, under schema_registry, and their rights"
		case http.StatusConflict:
			remedy = "the subject holds an incompatible schema: set its compatibility to NONE, or use another topic"
		}
	}
	return fmt.Errorf("cannot %s at the schema registry %s: %w; %s", action, c.address, err, remedy)
}
