package files

import (
	"errors"
	"fmt"

	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/schemas"
)

func reject(reason, format string, args ...any) error {
	return &schemas.Rejection{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func isRejection(err error) bool {
	_, ok := errors.AsType[*schemas.Rejection](err)
	return ok
}

func errRecordTooLarge(size int) error {
	return reject(schemas.ReasonTooLarge, "the record has %d bytes; keep it within %d", size, ingest.MaxRecordBytes)
}

func errLineTooLong() error {
	return reject(schemas.ReasonTooLarge, "the line is over %d bytes; write one record on each line", maxLineBytes)
}
