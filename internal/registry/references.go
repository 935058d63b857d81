package registry

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/hopstream/hopstream/internal/avro"
)

const maxReferences = 256

// A brokenReferenceError says why a schema's references can never be resolved.
type brokenReferenceError struct{ error }

// A referenceList collects the schemas that a schema refers to, at any depth.
type referenceList struct {
	client *sr.Client
	seen   []sr.SchemaReference
	texts  []string // each after those that it needs
	bytes  int
}

func (l *referenceList) fetch(ctx context.Context, references []sr.SchemaReference) error {
	for _, reference := range references {
		if reference.Name = ""; slices.Contains(l.seen, reference) {
			continue
		}
		if l.seen = append(l.seen, reference); len(l.seen) > maxReferences || l.bytes > avro.MaxSchemaBytes {
			return brokenReferenceError{fmt.Errorf("it refers to over %d schemas, or %d bytes", maxReferences, avro.MaxSchemaBytes)}
		}
		// Records outlive the versions that were deleted.
		found, err := l.client.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), reference.Subject, reference.Version)
		if isVersionNotFound(err) {
			return brokenReferenceError{fmt.Errorf("the registry lacks version %d of %.200q, which it refers to", reference.Version, reference.Subject)}
		}
		if l.bytes += len(found.Schema.Schema); err == nil {
			err = l.fetch(ctx, found.References)
		}
		if err != nil {
			return err
		}
		if !slices.Contains(l.texts, found.Schema.Schema) { // two subjects may hold one schema
			l.texts = append(l.texts, found.Schema.Schema)
		}
	}
	return nil
}

func isVersionNotFound(err error) bool {
	response, ok := errors.AsType[*sr.ResponseError](err)
	return ok && response.StatusCode == http.StatusNotFound &&
		(response.ErrorCode == sr.ErrSubjectNotFound.Code || response.ErrorCode == sr.ErrVersionNotFound.Code)
}
