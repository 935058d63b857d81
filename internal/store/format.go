package store

import (
	"errors"
	"fmt"
)

// ErrFormat reports an intact frame, snapshot or chunk that this build cannot read.
var ErrFormat = errors.New("unknown format")

func formatError(what string, found, known uint32) error {
	return fmt.Errorf("%w: the %s has format %d, and this build reads format %d; run the release that wrote it, or a later one", ErrFormat, what, found, known)
}

// CheckChunkFormat refuses the key of a Kafka record that a later release wrote.
// The format is the key's first byte, and stays below 32. That tells it from a
// stranger's key, which is text or begins with a zero.
func CheckChunkFormat(key []byte, known byte) error {
	if len(key) > 0 && key[0] > known && key[0] < ' ' {
		return formatError("chunk", uint32(key[0]), uint32(known))
	}
	return nil
}
