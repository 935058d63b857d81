// Package registry is the client of a Confluent-compatible schema registry,
// and the framing by which a record names its schema.
package registry

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"math"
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

// A Schema is what the registry holds under an id.
type Schema struct {
	Text       string
	Root       *avro.Type
	referenced int   // the bytes of the schemas that it refers to
	unusable   error // a *RecordError, for every record that names the schema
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

// Schema returns a usable schema, a *RecordError, or the registry's trouble.
func (c *Client) Schema(ctx context.Context, ref Ref) (*Schema, error) {
	schema, ok := c.schemas.Get(ref)
	if !ok {
		var err error
		// An unknown id is not cached: it may be registered a moment later.
		if schema, err = c.fetch(ctx, ref); err != nil {
			return nil, err
		}
		c.schemas.Put(ref, schema, schema)
	}
	return schema, schema.unusable
}

func (c *Client) fetch(ctx context.Context, ref Ref) (*Schema, error) {
	if ref.impossible() {
		return nil, errUnknownSchema(ref)
	}
	schema, err := c.request(ctx, ref)
	references := referenceList{client: c.client}
	if err == nil && schema.Type == sr.TypeAvro {
		err = references.fetch(ctx, schema.References)
	}
	if broken, ok := errors.AsType[brokenReferenceError](err); ok {
		return unusableSchema(ref, broken), nil
	}
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return unusableSchema(ref, fmt.Errorf("it is over %d bytes", avro.MaxSchemaBytes)), nil
	}
	switch {
	case isSchemaNotFound(err), ref.isGUID() && c.predatesGUIDs(ctx, err):
		return nil, errUnknownSchema(ref)
	case err != nil:
		return nil, c.trouble("fetch schema "+ref.String(), err)
	case schema.Schema == "":
		return nil, c.trouble("fetch schema "+ref.String(), errors.New("the answer holds no schema"))
	}
	return parseWriterSchema(ref, schema, references.texts), nil
}

func (c *Client) request(ctx context.Context, ref Ref) (sr.Schema, error) {
	if !ref.isGUID() {
		return c.client.SchemaByID(ctx, int(ref.id()))
	}
	found, err := c.client.SchemaByGUID(ctx, ref.String())
	return found.Schema, err
}

// isSchemaNotFound takes only the registry's own word. A plain 404 comes from a
// wrong URL or a proxy, and would turn every good record into a dead letter.
func isSchemaNotFound(err error) bool {
	response, ok := errors.AsType[*sr.ResponseError](err)
	return ok && response.StatusCode == http.StatusNotFound && response.ErrorCode == sr.ErrSchemaNotFound.Code
}

// predatesGUIDs reports whether a 404 for a GUID came from a working
// registry that has no such endpoint. Retrying that would stall the input.
func (c *Client) predatesGUIDs(ctx context.Context, err error) bool {
	response, ok := errors.AsType[*sr.ResponseError](err)
	if !ok || response.StatusCode != http.StatusNotFound {
		return false
	}
	_, err = c.client.SchemaByID(ctx, math.MaxInt32)
	return isSchemaNotFound(err)
}

func parseWriterSchema(ref Ref, schema sr.Schema, references []string) *Schema {
	if schema.Type != sr.TypeAvro {
		return unusableSchema(ref, fmt.Errorf("its type is %v", schema.Type))
	}
	root, err := avro.Parse(schema.Schema, references...)
	if err != nil {
		return unusableSchema(ref, err)
	}
	return &Schema{Text: schema.Schema, referenced: len(strings.Join(references, "")), Root: root}
}

func unusableSchema(ref Ref, cause error) *Schema {
	return &Schema{unusable: reject(reasonInvalidSchema,
		"schema %v cannot be used: %v; write records with a valid Avro schema", ref, cause)}
}

func errUnknownSchema(ref Ref) error {
	return reject(reasonUnknownSchema, "the registry has no schema %v; check that the producer uses the same registry", ref)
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
