package files

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hopstream/hopstream/schemas"
)

const maxLineBytes = schemas.MaxRecordBytes

var (
	byteOrderMark = []byte("\ufeff")
	replacement   = []byte("\ufffd")
)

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

func errLineTooLong() error {
	return &schemas.Rejection{
		Reason:  schemas.ReasonTooLarge,
		Message: fmt.Sprintf("the line is over %d bytes; write one record on each line", maxLineBytes),
	}
}

// lines reads a text line by line, in bounded memory.
type lines struct {
	reader    *bufio.Reader
	fromUTF16 bool
	ending    byte
	count     int
	long      []byte // for a line that outgrows the reader's buffer
	putBack   []line
}

func newLines(reader *bufio.Reader, fromUTF16 bool) *lines {
	return &lines{reader: reader, fromUTF16: fromUTF16, ending: detectEnding(reader)}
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
	if len(ls.putBack) > 0 {
		l := ls.putBack[0]
		ls.putBack = ls.putBack[1:]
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
	if ls.fromUTF16 { // keep broken text invalid, where the decoder has papered over it
		text = bytes.ReplaceAll(text, replacement, []byte{0xff})
	}
	return line{number: ls.count, text: text}, nil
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

// nextFilled skips blank lines.
func (ls *lines) nextFilled() (line, error) {
	for {
		if l, err := ls.next(); err != nil || !l.isBlank() {
			return l, err
		}
	}
}

// unread makes cloned lines the next to be read.
func (ls *lines) unread(clones []line) { ls.putBack = slices.Concat(clones, ls.putBack) }

// ahead returns some of the text that has not been read yet.
func (ls *lines) ahead() []byte {
	text, _ := ls.reader.Peek(bufferBytes) // next meets an error again
	for _, l := range ls.putBack {
		text = slices.Concat(l.text, []byte("\n"), text)
	}
	return text
}
