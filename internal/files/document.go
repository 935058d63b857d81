package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/hopstream/hopstream/internal/ingest"
)

// A document starts as a list of objects, or as an object that is spread over lines.
var (
	documentStart = regexp.MustCompile(`^(\[\s*[{\]]|\{[ \t]*[\r\n]\s*")`)
	undecided     = regexp.MustCompile(`^[\[{]?\s*$`)
)

// isJSONDocument reads no further than it must, as the text may be typed in
// live. With a path to the records, a single line is a document too.
func isJSONDocument(reader *bufio.Reader, hasPath bool) bool {
	for size := 1; ; size++ {
		start, err := reader.Peek(max(size, reader.Buffered()))
		size = len(start)
		if err == nil && bytes.HasPrefix(byteOrderMark, start) {
			continue
		}
		start = bytes.TrimLeft(bytes.TrimPrefix(start, byteOrderMark), " \t\r\n")
		if err != nil || !undecided.Match(start) {
			return documentStart.Match(start) || (hasPath && len(start) > 0 && (start[0] == '{' || start[0] == '['))
		}
	}
}

// A jsonDocument streams the records out of JSON that is not one object a line.
// A list stands for its items, at the top and all along the path to the records.
type jsonDocument struct {
	text    text
	input   *meteredReader
	scanner *jsontext.Decoder
	row     *ingest.Row

	path  []string
	open  []level // the lists and objects that the scanner is in
	found bool
}

// A level is a list or an object, and how many steps of the path lead to it.
type level struct {
	isObject bool
	steps    int
}

func newJSONDocument(t text, path []string, row *ingest.Row) *jsonDocument {
	if start, _ := t.reader.Peek(len(byteOrderMark)); bytes.Equal(start, byteOrderMark) {
		_, _ = t.reader.Discard(len(start)) // they are in the buffer
	}
	d := &jsonDocument{text: t, input: &meteredReader{reader: t.reader}, row: row, path: path}
	// What is wrong inside a record costs that record alone.
	d.scanner = jsontext.NewDecoder(d.input, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	return d
}

func (d *jsonDocument) next(r *Record) error {
	raw, err := d.nextValue()
	if err != nil {
		return d.explain(err)
	}
	d.found, r.Line = true, d.line()-bytes.Count(raw, newline)
	if len(raw) > ingest.MaxRecordBytes {
		return errRecordTooLarge(len(raw))
	}
	return r.readJSON(d.row, d.text.unmended(raw))
}

func (d *jsonDocument) nextValue() ([]byte, error) {
	for {
		d.input.limit = d.scanner.InputOffset() + ingest.MaxRecordBytes + bufferBytes
		if kind := d.scanner.PeekKind(); len(d.open) > 0 && (kind == ']' || kind == '}') {
			d.open = d.open[:len(d.open)-1]
			if _, err := d.scanner.ReadToken(); err != nil {
				return nil, err
			}
			continue
		}
		steps, onPath, err := d.step()
		switch kind := d.scanner.PeekKind(); {
		case err != nil:
		case onPath && (kind == '[' || (kind == '{' && steps < len(d.path))):
			d.open = append(d.open, level{kind == '{', steps})
			_, err = d.scanner.ReadToken()
		case onPath && steps == len(d.path):
			return d.scanner.ReadValue()
		default:
			err = d.scanner.SkipValue()
		}
		if err != nil {
			return nil, err
		}
	}
}

// step reads the name before a value, if there is one, and says where the value is.
func (d *jsonDocument) step() (steps int, onPath bool, err error) {
	if len(d.open) == 0 {
		return 0, true, nil
	}
	inside := d.open[len(d.open)-1]
	if !inside.isObject {
		return inside.steps, true, nil
	}
	name, err := d.scanner.ReadToken()
	if err != nil {
		return 0, false, err
	}
	wanted := d.path[inside.steps]
	return inside.steps + 1, wanted == "*" || wanted == name.String(), nil
}

var newline = []byte("\n")

// line is the one that the scanner has reached.
func (d *jsonDocument) line() int {
	return 1 + d.input.lines - bytes.Count(d.scanner.UnreadBuffer(), newline)
}

func (d *jsonDocument) explain(err error) error {
	syntax, malformed := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case errors.Is(err, errLongValue):
		return errorf("line %d: %v; if it holds the records, give the path to them under the input's file.records", d.line(), errLongValue)
	case malformed:
		unread := d.scanner.UnreadBuffer()
		before := unread[:min(max(syntax.ByteOffset-d.scanner.InputOffset(), 0), int64(len(unread)))]
		return fmt.Errorf("line %d: the JSON is malformed, so nothing after it can be read: %w; mend it", d.line()+bytes.Count(before, newline), syntax.Err)
	case errors.Is(err, io.EOF) && !d.found && d.path != nil:
		return errorf("the JSON has no records under %q; correct the input's file.records", strings.Join(d.path, "."))
	}
	return err
}

var errLongValue = fmt.Errorf("a JSON value has over %d bytes", ingest.MaxRecordBytes)

// A meteredReader counts lines, and stops the scanner from buffering a value without end.
type meteredReader struct {
	reader      io.Reader
	read, limit int64
	lines       int
}

func (m *meteredReader) Read(p []byte) (int, error) {
	if m.read >= m.limit {
		return 0, errLongValue
	}
	n, err := m.reader.Read(p[:min(len(p), bufferBytes)])
	m.read, m.lines = m.read+int64(n), m.lines+bytes.Count(p[:n], newline)
	return n, err
}
