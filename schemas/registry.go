package schemas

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
	// A response is a schema as a JSON string, where a byte takes up to six.
	maxResponseBytes = 8 * avro.MaxSchemaBytes
)

// A Registry is a client of a Confluent-compatible schema registry. It caches
// what it fetches, and is safe for concurrent use.
type Registry struct {
	client  *sr.Client
	address string // without the credentials
	schemas cache[*writerSchema]
}

// A writerSchema is what the registry holds under an id.
type writerSchema struct {
	text       string
	referenced int // the bytes of the schemas that it refers to
	root       *avro.Type
	unusable   error // a Rejection, for every record that names the schema
}

// A RegistryOption changes how a Registry makes its requests.
type RegistryOption func(*boundedTransport)

// WithTransport sends the requests through a transport of your own, which may
// add a token or trust a private authority.
func WithTransport(transport http.RoundTripper) RegistryOption {
	return func(t *boundedTransport) { t.inner = transport }
}

// NewRegistry returns a client without contacting the registry. A user and
// password in the URL are sent as basic authentication, and appear in no error.
func NewRegistry(rawURL string, options ...RegistryOption) (*Registry, error) {
	u, err := url.Parse(rawURL)
	if err != nil || !isRegistryURL(u) {
		return nil, errors.New("the registry's URL is not valid; write it like http://localhost:8081, and percent-encode a password in it")
	}
	transport := boundedTransport{http.DefaultTransport}
	for _, option := range options {
		option(&transport)
	}
	all := []sr.ClientOpt{sr.UserAgent("hopstream"), sr.HTTPClient(&http.Client{Timeout: registryTimeout, Transport: transport})}
	if u.User != nil {
		password, _ := u.User.Password()
		all = append(all, sr.BasicAuth(u.User.Username(), password))
		u.User = nil
	}
	client, err := sr.NewClient(append(all, sr.URLs(u.String()))...)
	return &Registry{client: client, address: u.String()}, err
}

// Ping reports whether a registry answers at the URL, and lets this client in.
func (r *Registry) Ping(ctx context.Context) error {
	_, err := r.client.Subjects(sr.WithParams(ctx, sr.SubjectPrefix("hopstream")))
	if err != nil {
		return r.trouble("list subjects", err)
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
		response.Body = http.MaxBytesReader(nil, response.Body, maxResponseBytes)
	} else {
		response.Body = struct {
			io.Reader
			io.Closer
		}{io.LimitReader(response.Body, maxResponseBytes), response.Body}
	}
	return response, nil
}

// register returns the framing for values that have this schema.
func (r *Registry) register(ctx context.Context, subject, schema string) ([]byte, error) {
	const assignedByRegistry = -1
	id, err := r.client.RegisterSchema(ctx, subject, sr.Schema{Schema: schema}, assignedByRegistry, assignedByRegistry)
	if err != nil {
		return nil, r.trouble("register the subject "+subject, err)
	}
	ref := refOfID(uint32(id))
	return ref[:1+idLength], nil
}

// schema returns a usable schema, a Rejection, or the registry's trouble.
func (r *Registry) schema(ctx context.Context, ref schemaRef) (*writerSchema, error) {
	schema, ok := r.schemas.get(ref)
	if !ok {
		var err error
		// An unknown id is not cached: it may be registered a moment later. See Batch.
		if schema, err = r.fetch(ctx, ref); err != nil {
			return nil, err
		}
		r.schemas.put(ref, schema, schema)
	}
	return schema, schema.unusable
}

func (r *Registry) fetch(ctx context.Context, ref schemaRef) (*writerSchema, error) {
	if ref.impossible() {
		return nil, errUnknownSchema(ref)
	}
	schema, err := r.request(ctx, ref)
	references := referenceList{client: r.client}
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
	case isSchemaNotFound(err), ref.isGUID() && r.predatesGUIDs(ctx, err):
		return nil, errUnknownSchema(ref)
	case err != nil:
		return nil, r.trouble("fetch schema "+ref.String(), err)
	case schema.Schema == "":
		return nil, r.trouble("fetch schema "+ref.String(), errors.New("the answer holds no schema"))
	}
	return parseWriterSchema(ref, schema, references.texts), nil
}

func (r *Registry) request(ctx context.Context, ref schemaRef) (sr.Schema, error) {
	if !ref.isGUID() {
		return r.client.SchemaByID(ctx, int(ref.id()))
	}
	found, err := r.client.SchemaByGUID(ctx, ref.String())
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
func (r *Registry) predatesGUIDs(ctx context.Context, err error) bool {
	response, ok := errors.AsType[*sr.ResponseError](err)
	if !ok || response.StatusCode != http.StatusNotFound {
		return false
	}
	_, err = r.client.SchemaByID(ctx, math.MaxInt32)
	return isSchemaNotFound(err)
}

func parseWriterSchema(ref schemaRef, schema sr.Schema, references []string) *writerSchema {
	if schema.Type != sr.TypeAvro {
		return unusableSchema(ref, fmt.Errorf("its type is %v", schema.Type))
	}
	root, err := avro.Parse(schema.Schema, references...)
	if err != nil {
		return unusableSchema(ref, err)
	}
	return &writerSchema{text: schema.Schema, referenced: len(strings.Join(references, "")), root: root}
}

func unusableSchema(ref schemaRef, cause error) *writerSchema {
	return &writerSchema{unusable: reject(ReasonInvalidSchema,
		"schema %v cannot be used: %v; write records with a valid Avro schema", ref, cause)}
}

func errUnknownSchema(ref schemaRef) error {
	return reject(ReasonUnknownSchema, "the registry has no schema %v; check that the producer uses the same registry", ref)
}

func (r *Registry) trouble(action string, err error) error {
	remedy := "check that it is up, and schema_registry.url"
	if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted {
		remedy = "check the host in schema_registry.url, or name its authority under schema_registry.tls.ca_file"
	}
	if response, ok := errors.AsType[*sr.ResponseError](err); ok {
		err = fmt.Errorf("HTTP %d: %s", response.StatusCode, printable.Line(response.Error(), maxMessageBytes/4))
		switch response.StatusCode {
		case http.StatusUnauthorized, http.StatusForbidden:
			remedy = "check the username and password, or the token, under schema_registry, and their rights"
		case http.StatusConflict:
			remedy = "the subject holds an incompatible schema: set its compatibility to NONE, or use another topic"
		}
	}
	return fmt.Errorf("cannot %s at the schema registry %s: %w; %s", action, r.address, err, remedy)
}
