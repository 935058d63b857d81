package ingest

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

const maxQuotedBytes = 64

func reject(reason, format string, args ...any) error {
	return &schemas.Rejection{Reason: reason, Message: printable.Line(fmt.Sprintf(format, args...), registry.MaxMessageBytes)}
}

// within says which part of a record a Rejection is about.
func within(part string, err error) error {
	if rejection, ok := errors.AsType[*schemas.Rejection](err); ok {
		return reject(rejection.Reason, "%s: %s", part, rejection.Message)
	}
	return err
}

// quote shows the start of a user's text in a message.
func quote[T string | []byte](text T) string {
	if len(text) > maxQuotedBytes {
		return strconv.Quote(string(text[:maxQuotedBytes])) + "..."
	}
	return strconv.Quote(string(text))
}

// fromRegistry turns a fault that the registry finds in a record into a Rejection.
func fromRegistry(err error) error {
	if fault, ok := errors.AsType[*registry.RecordError](err); ok {
		return (*schemas.Rejection)(fault)
	}
	return err
}
