package registry

import (
	"fmt"

	"github.com/hopstream/hopstream/internal/printable"
)

// MaxMessageBytes bounds what is said about a bad record.
const MaxMessageBytes = 1024

// A RecordError says that a record names no schema that can be used. It
// converts to a schemas.Rejection, whose package imports this one.
type RecordError struct{ Reason, Message string }

func (e *RecordError) Error() string { return e.Reason + ": " + e.Message }

// These are among the reasons of package schemas.
const (
	reasonInvalidFraming = "invalid_framing"
	reasonUnknownSchema  = "unknown_schema"
	reasonInvalidSchema  = "invalid_schema"
)

func reject(reason, format string, args ...any) error {
	return &RecordError{reason, printable.Line(fmt.Sprintf(format, args...), MaxMessageBytes)}
}
