package files

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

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
