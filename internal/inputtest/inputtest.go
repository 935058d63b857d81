// Package inputtest helps tests to write inputs and updates as a user would.
package inputtest

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

// Config returns a configuration whose one input, the topic "t", has these
// keys, separated by commas. Each of more is a line at the top level.
func Config(tb testing.TB, keys string, more ...string) *config.Config {
	tb.Helper()
	text := "name: n\nanalyses: [{name: rings, algorithm: wcc}]\ninputs: [{topic: t, " + keys + "}]\n" + strings.Join(more, "\n")
	cfg, err := config.Parse("test.yaml", []byte(text))
	if err != nil {
		tb.Fatal(err)
	}
	return cfg
}

// Outcome spells an update, such as "+a>b 2.5 @7", or the error in its place.
// A time of 0 is left out.
func Outcome(u engine.Update, err error) string {
	if err != nil {
		return "error: " + err.Error()
	}
	switch u.Op {
	case engine.InsEdge:
		return strings.TrimSuffix(fmt.Sprintf("+%s>%s %v @%d", u.Src, u.Dst, u.Weight, u.Time), " @0")
	case engine.DelEdge:
		return fmt.Sprintf("-%s>%s %v", u.Src, u.Dst, u.Weight)
	case engine.Mark:
		return fmt.Sprintf("mark %s %s %v", u.Set, u.Vertex, u.Score)
	case engine.Txn:
		var inner []string
		for _, member := range u.Updates {
			inner = append(inner, Outcome(member, nil))
		}
		return "[" + strings.Join(inner, ", ") + "]"
	}
	return fmt.Sprint(u.Op, " ", u.Set, " ", u.Vertex)
}

// Fits reports whether an outcome is as wanted: exactly as Outcome spells it
// or, for a rejection, "!reason part of its message".
func Fits(u engine.Update, err error, want string) bool {
	why, rejected := errors.AsType[*schemas.Rejection](err)
	if !rejected {
		return Outcome(u, err) == want
	}
	reason, inMessage, _ := strings.Cut(want, " ")
	return reason == "!"+why.Reason && strings.Contains(why.Message, inMessage)
}
