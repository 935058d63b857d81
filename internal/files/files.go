// Package files streams updates from the files that people have: tables, lists,
// JSON and Avro containers, plain or gzip. It is the one place that reads such input.
package files

import (
	"context"
	"fmt"
	"io"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/schemas"
)

// A Record is one data record of a file: an update, or a rejection.
type Record struct {
	File *File
	// Line is where the record starts, from 1. In an Avro container it counts records.
	Line int
	// Offset counts the records of the file's topic from 0, through all its
	// files, rejected ones included.
	Offset    int64
	Update    engine.Update
	Rejection *schemas.Rejection
	// JSON is the record itself, in a file of JSON.
	JSON []byte
	// Row holds the fields that the mapping read.
	Row *ingest.Row
}

// Options connect Read to its surroundings. Each may be left out, but the file
// "-" needs Stdin.
type Options struct {
	Stdin io.Reader
	// Time is given to records that have none, in Unix milliseconds. With a
	// window an edge needs its own, unless the input asks for the clock's.
	Time int64
	// Rejected is told of each rejected record.
	Rejected func(*Record)
	// Warn is told, in a sentence that names the file, of what points to a wrong mapping.
	Warn func(message string)
	// Progress is told how many more bytes were read, before any decompression.
	Progress func(bytes int)
	// Waiting is called before a read from a pipe or a terminal, which may block.
	Waiting func()
}

// Totals count the records that were read. Records includes the rejected ones.
type Totals struct{ Records, Rejected int64 }

// An Error says why a file cannot be read as the call and the configuration
// ask, as opposed to a failure while reading it.
type Error struct{ Message string }

func (e *Error) Error() string { return e.Message }

func errorf(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

// Read calls visit with each good record of the files, in order. The record is
// reused, but its Update may be kept. If visit returns a *schemas.Rejection,
// the record counts as rejected after all; any other error ends the reading.
func Read(ctx context.Context, list []File, options Options, visit func(*Record) error) (Totals, error) {
	r := reader{options: options, visit: visit, offsets: map[string]int64{}}
	for i := range list {
		if err := r.readFile(ctx, &list[i]); err != nil {
			return r.totals, err
		}
	}
	return r.totals, nil
}
