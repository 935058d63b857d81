package files

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/ingest"
)

const maxLineBytes = ingest.MaxRecordBytes

var byteOrderMark = []byte("\ufeff")

// A line is a line of a file without its ending.
type line struct {
	number  int
	text    []byte
	tooLong bool // and the text is dropped
}

func (l line) clone() line {
	l.text = bytes.Clone(l.text)
	return l
}

func (l line) isBlank() bool { return !l.tooLong && len(bytes.TrimSpace(l.text)) == 0 }

func (l line) startsWith(prefix string) bool { return bytes.HasPrefix(l.text, []byte(prefix)) }

// lines reads a text line by line, in bounded memory.
type lines struct {
	text
	comments []string
	ending   byte
	count    int
	long     []byte // for a line that outgrows the reader's buffer
	putBack  []line // the next one last
}

func newLines(t text, options *config.FileOptions) (*lines, error) {
	ls := &lines{text: t, comments: options.Comments, ending: detectEnding(t.reader)}
	for range options.SkipLines {
		if _, err := ls.next(); err != nil {
			return nil, err
		}
	}
	return ls, nil
}

// detectEnding returns CR if the first line ends in that alone, as on old Macs, and otherwise LF.
func detectEnding(reader *bufio.Reader) byte {
	for {
		start, err := reader.Peek(reader.Buffered())
		if err == nil && bytes.IndexByte(start, '\n') >= 0 {
			return '\n'
		}
		if bytes.IndexByte(bytes.TrimRight(start, "\r"), '\r') >= 0 {
			return '\r'
		}
		if _, err := reader.Peek(len(start) + 1); err != nil {
			return '\n'
		}
	}
}

// next returns a line that lasts until the next call, or io.EOF.
func (ls *lines) next() (line, error) {
	if last := len(ls.putBack) - 1; last >= 0 {
		l := ls.putBack[last]
		ls.putBack = slices.Delete(ls.putBack, last, last+1)
		return l, nil
	}
	text, err := ls.read()
	if err != nil && (len(text) == 0 || !errors.Is(err, io.EOF)) {
		return line{}, err // a line that a failure cut short is no line
	}
	ls.count++
	if len(text) > maxLineBytes {
		return line{number: ls.count, tooLong: true}, nil
	}
	// Files joined by cat have a byte-order mark at the start of each.
	text = bytes.TrimPrefix(bytes.Trim(text, "\r\n"), byteOrderMark)
	return line{number: ls.count, text: ls.unmended(text)}, nil
}

func (ls *lines) read() ([]byte, error) {
	text, err := ls.reader.ReadSlice(ls.ending)
	if !errors.Is(err, bufio.ErrBufferFull) {
		return text, err
	}
	ls.long = append(ls.long[:0], text...)
	for errors.Is(err, bufio.ErrBufferFull) {
		if text, err = ls.reader.ReadSlice(ls.ending); len(ls.long) <= maxLineBytes {
			ls.long = append(ls.long, text...)
		}
	}
	return ls.long, err
}

// nextFilled skips blank lines, and those that the configuration calls comments.
func (ls *lines) nextFilled() (line, error) {
	for {
		l, err := ls.next()
		if err != nil || (!l.isBlank() && !slices.ContainsFunc(ls.comments, l.startsWith)) {
			return l, err
		}
	}
}

// unread makes cloned lines the next to be read.
func (ls *lines) unread(clones []line) {
	for _, l := range slices.Backward(clones) {
		ls.putBack = append(ls.putBack, l)
	}
}

// How far a file is searched for what settles a doubtful spelling.
const (
	lookAheadLines = 100_000
	lookAheadBytes = 8 << 20
)

// lookAhead shows the coming lines to visit, until it returns false, and leaves
// them to be read. It invalidates the last line that next returned.
func (ls *lines) lookAhead(visit func(line) bool) {
	var seen []line
	for size := 0; len(seen) < lookAheadLines && size < lookAheadBytes; {
		l, err := ls.next()
		if err != nil {
			break // the reading meets it again
		}
		if seen, size = append(seen, l.clone()), size+len(l.text); !slices.ContainsFunc(ls.comments, l.startsWith) && !visit(l) {
			break
		}
	}
	ls.unread(seen)
}
