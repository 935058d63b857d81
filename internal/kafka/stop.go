package kafka

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

// Stopf returns an error that stops the process. It should name the cause and the remedy.
func Stopf(format string, args ...any) error { return Command("").Stopf(format, args...) }

// A Command is a remedy under "hopstream admin".
type Command string

// The commands that a stop can call for.
const (
	AcceptGap  Command = "accept-gap"
	Reset      Command = "reset"
	ResetLocal Command = "reset --local"
)

// Stopf returns an error that stops the process. It should name the cause, and
// end with what the command would achieve: "to go on without them".
func (c Command) Stopf(format string, args ...any) error {
	return stopError{fmt.Errorf(format, args...), c}
}

// WithCommand completes an error that calls for a command with its exact spelling.
func WithCommand(err error, configPath, name string) error {
	stop, _ := errors.AsType[stopError](err)
	if stop.command == "" {
		return err
	}
	first := "stop all members and "
	if stop.command == ResetLocal {
		first = ""
	}
	return fmt.Errorf("%w, %srun: hopstream admin %s --config %s --confirm %s", err, first, stop.command, shellWord(configPath), name)
}

var plainWord = regexp.MustCompile(`^[\w./@:+=-]+$`)

func shellWord(text string) string {
	if plainWord.MatchString(text) {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}

type stopError struct {
	error
	command Command
}

func (e stopError) Unwrap() error { return e.error }
