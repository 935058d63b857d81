package schemas

import (
	"fmt"

	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/internal/registry"
)

// A Rejection says why a record can never be read: trying it again gives the
// same answer. An input record that is rejected becomes a dead letter.
type Rejection struct { //nolint:errname // a record's outcome more than a failure
	// Reason is one of the Reason constants.
	Reason string
	// Message gives the cause and the remedy in one printable line of at most
	// 1 KiB. Its wording may change.
	Message string
}

func (r *Rejection) Error() string { return r.Reason + ": " + r.Message }

// The reasons for a Rejection. A dead letter has one in HeaderErrorReason.
// They are stable, and fit for a metric's label; later versions may add more.
const (
	ReasonEmpty          = "empty_record"
	ReasonTooLarge       = "too_large"
	ReasonInvalidJSON    = "invalid_json"
	ReasonInvalidAvro    = "invalid_avro"
	ReasonInvalidRow     = "invalid_row"
	ReasonInvalidFraming = "invalid_framing"
	ReasonUnknownSchema  = "unknown_schema"
	ReasonInvalidSchema  = "invalid_schema"
	ReasonMissingField   = "missing_field"
	ReasonUnknownField   = "unknown_field"
	ReasonDuplicateField = "duplicate_field"
	ReasonWrongType      = "wrong_type"
	ReasonInvalidOp      = "invalid_op"
	ReasonInvalidID      = "invalid_id"
	ReasonInvalidNumber  = "invalid_number"
	ReasonInvalidTime    = "invalid_time"
	ReasonFutureTime     = "future_time"
	ReasonInvalidKey     = "invalid_key"
)

func reject(reason, format string, args ...any) error {
	return &Rejection{Reason: reason, Message: printable.Line(fmt.Sprintf(format, args...), registry.MaxMessageBytes)}
}
