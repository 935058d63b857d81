package schemas

import (
	"errors"
	"fmt"
	"strconv"

	"github.com/hopstream/hopstream/internal/printable"
)

// A Rejection says why a record can never become an update. Such a record is
// a dead letter: trying it again gives the same answer.
type Rejection struct { //nolint:errname // a record's outcome more than a failure
	// Reason is one of the Reason constants.
	Reason string
	// Message gives the cause and the remedy in one printable line of at most
	// 1 KiB. Its wording may change.
	Message string
}

func (r *Rejection) Error() string { return r.Reason + ": " + r.Message }

// The reasons for a Rejection. They are stable, and fit for a metric's label.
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

const (
	maxMessageBytes = 1024
	maxQuotedBytes  = 64
)

func reject(reason, format string, args ...any) error {
	return &Rejection{Reason: reason, Message: printable.Line(fmt.Sprintf(format, args...), maxMessageBytes)}
}

// within says which part of a record a Rejection is about.
func within(part string, err error) error {
	if rejection, ok := errors.AsType[*Rejection](err); ok {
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
