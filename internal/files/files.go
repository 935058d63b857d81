// Package files streams updates from the files that people have: tables, lists,
// JSON and Avro containers, plain or gzip. It is the one place that reads such input.
package files

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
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

type reader struct {
	options Options
	visit   func(*Record) error
	offsets map[string]int64 // the next one, by topic
	totals  Totals
}

// A format reads the records of one file. It sets a record's Line, Update, Row
// and JSON, and returns a *schemas.Rejection for a bad one, or io.EOF after the
// last. An update with no time of its own is undated.
type format interface {
	next(r *Record) error
}

func (r *reader) readFile(ctx context.Context, file *File) error {
	source, err := open(ctx, file, r.options)
	if err != nil {
		return err
	}
	defer source.Close() //nolint:errcheck // only read
	watch := watch{file: file, warn: r.options.Warn}
	records, err := detect(source, file, &watch)
	if err != nil {
		return watch.end(err)
	}
	record := Record{File: file, Offset: r.offsets[file.Input.Topic]}
	for ; ; record.Offset++ {
		record.Rejection = nil
		err := records.next(&record)
		if err == nil {
			err = r.take(&record)
		} else if !isRejection(err) {
			r.offsets[file.Input.Topic] = record.Offset
			return watch.end(err)
		}
		if err := r.count(&record, err); err != nil {
			return err
		}
		watch.observe(&record)
	}
}

func (r *reader) take(record *Record) error {
	if err := r.date(&record.Update, &record.File.Input); err != nil {
		return err
	}
	return r.visit(record)
}

// undated is the time of an update whose record has none.
const undated = math.MinInt64 + 1

// date gives a time to an update that has none. A window goes by the times of
// inserted edges, and any that was made up would expire the wrong ones.
func (r *reader) date(u *engine.Update, input *config.Input) error {
	for i := range u.Updates {
		if err := r.date(&u.Updates[i], input); err != nil {
			return err
		}
	}
	switch {
	case u.Time != undated:
	case input.File.NowIfNoTime:
		u.Time = time.Now().UnixMilli()
	case u.Op == engine.InsEdge && input.Clock.Windowed:
		return reject(schemas.ReasonMissingField, "the edge has no time, which the window needs; give it one, or set the input's file.missing_time to now")
	default:
		u.Time = r.options.Time
	}
	return nil
}

// count takes a record's outcome, and returns it unless the reading goes on.
func (r *reader) count(record *Record, outcome error) error {
	r.totals.Records++
	rejection, rejected := errors.AsType[*schemas.Rejection](outcome)
	if !rejected {
		return outcome
	}
	r.totals.Rejected++
	if record.Rejection = rejection; r.options.Rejected != nil {
		r.options.Rejected(record)
	}
	return nil
}

func reject(reason, format string, args ...any) error {
	return &schemas.Rejection{Reason: reason, Message: fmt.Sprintf(format, args...)}
}

func isRejection(err error) bool {
	_, ok := errors.AsType[*schemas.Rejection](err)
	return ok
}
