package registry

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strings"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/hopstream/hopstream/internal/avro"
)

// A Schema is what the registry holds under an id.
type Schema struct {
	Text       string
	Root       *avro.Type
	referenced int   // the bytes of the schemas that it refers to
	unusable   error // a *RecordError, for every record that names the schema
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
