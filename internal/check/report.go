package check

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/schemas"
)

const (
	maxLineBytes = 4096
	// shownOfEach is how many accepted, dropped and rejected records a sample shows.
	shownOfEach = 3
)

// A report prints each finding as it is made.
type report struct {
	out      io.Writer
	failures int
	first    error
}

func (r *report) printf(verdict, format string, args ...any) {
	fmt.Fprintf(r.out, "%-8s%s\n", verdict, printable.Line(fmt.Sprintf(format, args...), maxLineBytes))
}

// step reports whether what was tried has worked.
func (r *report) step(what string, err error) bool {
	if err == nil {
		r.printf("ok", "%s", what)
		return true
	}
	if r.failures++; r.first == nil {
		r.first = err
	}
	r.printf("FAILED", "%v", err)
	return false
}

func (r *report) finish(ctx context.Context) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case r.failures > 1:
		return fmt.Errorf("%d checks failed, and the first is: %w", r.failures, r.first)
	}
	return r.first
}

// A sample is the first records of a topic or a file.
type sample struct {
	*report
	input config.Input
	size  int

	accepted, dropped, rejected int
	firstRejection              *schemas.Rejection
}

func (s *sample) count() int { return s.accepted + s.dropped + s.rejected }

// add returns errEnough once the sample is full.
func (s *sample) add(place string, u *engine.Update, why *schemas.Rejection) error {
	if s.count() == s.size {
		return errEnough
	}
	counter, outcome := &s.accepted, describe(u)
	switch {
	case why != nil:
		if counter, outcome = &s.rejected, "rejected: "+why.Error(); s.firstRejection == nil {
			s.firstRejection = why
		}
	case u.Op == engine.Txn && len(u.Updates) == 0:
		counter, outcome = &s.dropped, "dropped, as a version that changes nothing"
	}
	if *counter++; *counter <= shownOfEach {
		s.printf("", "  %s: %s", place, outcome)
	}
	if s.count() == s.size {
		return errEnough
	}
	return nil
}

// conclude takes the error that ended the reading.
func (s *sample) conclude(err error) {
	tally := fmt.Sprintf("of the first %d records of %s, %d accepted, %d dropped, %d rejected", s.count(), s.input.Topic, s.accepted, s.dropped, s.rejected)
	switch {
	case err != nil && !errors.Is(err, errEnough):
		s.step("", err)
	case s.count() == 0:
		s.printf("warning", "%s has no records yet, so its mapping is not checked", s.input.Topic)
	case s.rejected == s.count():
		s.step("", fmt.Errorf("EVERY one of the first %d records of %s is rejected, so the mapping does not fit: %w", s.count(), s.input.Topic, s.firstRejection))
	case s.accepted == 0:
		s.printf("warning", "NO record has any effect: %s; check the mapping, and the values under where", tally)
	case s.rejected > 0:
		s.printf("warning", "%s", tally)
	default:
		s.printf("ok", "%s", tally)
	}
}

// describe quotes ids, so that a stray space shows.
func describe(u *engine.Update) string {
	const maxShown = 4
	switch u.Op {
	case engine.InsEdge:
		return fmt.Sprintf("%v %q -> %q, weight %v%s", u.Op, u.Src, u.Dst, u.Weight, describeTime(u.Time))
	case engine.DelEdge:
		return fmt.Sprintf("%v %q -> %q, weight %v", u.Op, u.Src, u.Dst, u.Weight)
	case engine.Mark:
		return fmt.Sprintf("%v %q in %s, score %v", u.Op, u.Vertex, u.Set, u.Score)
	case engine.Unmark:
		return fmt.Sprintf("%v %q in %s", u.Op, u.Vertex, u.Set)
	case engine.Txn:
		var inner []string
		for i := range min(len(u.Updates), maxShown) {
			inner = append(inner, describe(&u.Updates[i]))
		}
		return fmt.Sprintf("txn of %d: %s", len(u.Updates), strings.Join(inner, "; "))
	}
	return fmt.Sprintf("%v %q", u.Op, u.Vertex)
}

func describeTime(ms int64) string {
	if ms == 0 {
		return ""
	}
	return ", at " + time.UnixMilli(ms).UTC().Format(time.RFC3339Nano)
}
