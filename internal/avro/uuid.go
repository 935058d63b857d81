package avro

import (
	"fmt"
)

// UUIDBytes is the size of a UUID.
const UUIDBytes = 16

// FormatUUID returns the usual text of a UUID.
func FormatUUID(b []byte) string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}
