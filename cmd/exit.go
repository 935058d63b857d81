package cmd

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/printable"
)

const (
	exitOK       = 0
	exitFailure  = 1
	exitUsage    = 2
	exitRejected = 3
)

const maxLineBytes = 4096

// A usageError is a wrong call.
type usageError struct{ error }

func usageErrorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// A rejectedError ends a command that read its files to the end, and rejected
// some of their records.
type rejectedError struct{ rejected, records int64 }

func (e rejectedError) Error() string {
	return fmt.Sprintf("%d of %d records were rejected", e.rejected, e.records)
}

// errIfRejected returns the last word of a command that has read its files.
func errIfRejected(totals files.Totals) error {
	if totals.Rejected == 0 {
		return nil
	}
	return rejectedError{totals.Rejected, totals.Records}
}

// exit writes an error as the last line of standard error, and returns the status.
func (a *app) exit(err error) int {
	if err == nil {
		return exitOK
	}
	status := exitStatus(err)
	message := strings.Join(strings.FieldsFunc(err.Error(), func(r rune) bool { return r == '\n' || r == '\t' }), " ")
	if errors.Is(err, context.Canceled) {
		message = "interrupted before the work was done"
	}
	if a.logsJSON() {
		a.newLogger(slog.LevelError).Error("exiting", "error", message, "status", status)
	} else {
		fmt.Fprintln(a.stderr, "hopstream:", printable.Line(message, maxLineBytes))
	}
	return status
}

func exitStatus(err error) int {
	switch {
	case is[usageError](err), is[*config.Error](err), is[*files.Error](err):
		return exitUsage
	case is[rejectedError](err):
		return exitRejected
	}
	return exitFailure
}

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}
