package tail

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
	"unicode/utf8"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/internal/wording"
	"github.com/hopstream/hopstream/schemas"
)

// PrintResults writes results as JSON lines that are safe for a terminal.
func PrintResults(ctx context.Context, cfg *config.Config, options Options, w io.Writer) error {
	out := bufio.NewWriter(w)
	options.Waiting = out.Flush
	var line []byte
	err := Results(ctx, cfg, options, func(result *schemas.Result, _ *kgo.Record) error {
		line = encode.AppendResultJSON(line[:0], result)
		return printLine(out, line)
	})
	return cmp.Or(out.Flush(), err)
}

// PrintAlerts writes alerts as lines that are safe for a terminal.
func PrintAlerts(ctx context.Context, cfg *config.Config, options Options, w io.Writer) error {
	out := bufio.NewWriter(w)
	options.Waiting = out.Flush
	err := Alerts(ctx, cfg, options, func(alert *schemas.Alert, _ *kgo.Record) error {
		if options.JSON {
			return printLine(out, encode.AppendAlertJSON(nil, alert))
		}
		_, err := out.WriteString(wording.Alert(alert, cfg.Analyses) + "\n")
		return err
	})
	return cmp.Or(out.Flush(), err)
}

// PrintDeadLetters writes dead letters as JSON lines that are safe for a terminal.
func PrintDeadLetters(ctx context.Context, cfg *config.Config, options Options, w io.Writer) error {
	out := bufio.NewWriter(w)
	options.Waiting = out.Flush
	err := DeadLetters(ctx, cfg, options, func(letter *DeadLetter) error {
		printed := printedLetter{Source: letter.Source, Reason: letter.Reason, Message: letter.Message, Omitted: letter.Omitted}
		printed.Key, printed.KeyBase64 = textOrBinary(letter.Key)
		printed.Value, printed.ValueBase64 = textOrBinary(letter.Value)
		line, err := json.Marshal(printed, jsontext.AllowInvalidUTF8(true))
		if err != nil {
			return err
		}
		return printLine(out, line)
	})
	return cmp.Or(out.Flush(), err)
}

type printedLetter struct {
	Source      schemas.Source `json:"source"`
	Reason      string         `json:"reason"`
	Message     string         `json:"message"`
	Key         *string        `json:"key"`
	KeyBase64   []byte         `json:"key_base64,omitzero"`
	Value       *string        `json:"value"`
	ValueBase64 []byte         `json:"value_base64,omitzero"`
	Omitted     string         `json:"omitted,omitzero"`
}

func textOrBinary(b []byte) (text *string, binary []byte) {
	if b == nil || !utf8.Valid(b) || bytes.IndexByte(b, 0) >= 0 {
		return nil, b
	}
	return new(string(b)), nil
}

func printLine(out *bufio.Writer, json []byte) error {
	_, err := out.Write(append(printable.AppendJSON(out.AvailableBuffer(), json), '\n'))
	return err
}
