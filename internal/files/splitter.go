package files

import (
	"bytes"
	"errors"
	"io"

	"github.com/hopstream/hopstream/schemas"
)

const (
	// spaces is the delimiter of edge lists, where a run of blanks is one gap.
	spaces = ' '

	maxRowLines = 1000
	maxCells    = 16384 // as in a spreadsheet
)

// A splitter cuts rows into cells, by RFC 4180. It is not encoding/csv because
// there one unclosed quote swallows the rest of the file, into memory. Here it
// costs one row. Blanks around a cell are dropped, unless they are in quotes.
type splitter struct {
	text      *lines // where a quoted cell goes on; nil to split a single line
	delimiter byte

	cells    [][]byte
	unquoted []byte // what quoted cells point to
	borrowed []line // the row's lines after its first
}

// split returns cells that last until the next call. If the row is malformed,
// only its first line is used up.
func (s *splitter) split(first line) ([][]byte, error) {
	if first.tooLong {
		return nil, errLineTooLong()
	}
	s.cells, s.unquoted, s.borrowed = s.cells[:0], s.unquoted[:0], s.borrowed[:0]
	err := s.splitCells(first.text)
	if err != nil {
		s.giveBack()
	}
	return s.cells, err
}

// giveBack lets the lines that a malformed row borrowed be rows of their own.
func (s *splitter) giveBack() {
	if len(s.borrowed) > 0 {
		s.text.unread(s.borrowed)
	}
}

func (s *splitter) splitCells(rest []byte) (err error) {
	if s.delimiter == spaces {
		rest = bytes.TrimSpace(rest)
	}
	for more := true; more; {
		if len(s.cells) == maxCells {
			return invalidRow("the row has over %d cells; write one record on each line", maxCells)
		}
		var cell []byte
		if rest = s.skipBlanks(rest); len(rest) > 0 && rest[0] == '"' {
			if cell, rest, more, err = s.quoted(rest[1:]); err != nil {
				return err
			}
		} else {
			cell, rest, more = bytes.Cut(rest, []byte{s.delimiter})
			cell = bytes.TrimSpace(cell)
		}
		s.cells = append(s.cells, cell)
	}
	return nil
}

func (s *splitter) skipBlanks(text []byte) []byte {
	for len(text) > 0 && (text[0] == ' ' || (text[0] == '\t' && s.delimiter != '\t')) {
		text = text[1:]
	}
	return text
}

// quoted reads a cell from just after its opening quote.
func (s *splitter) quoted(text []byte) (cell, rest []byte, more bool, err error) {
	start := len(s.unquoted)
	for {
		part, after, closed := bytes.Cut(text, []byte{'"'})
		s.unquoted = append(s.unquoted, part...)
		switch {
		case !closed:
			s.unquoted = append(s.unquoted, '\n')
			if text, err = s.borrowLine(); err != nil {
				return nil, nil, false, err
			}
		case len(after) > 0 && after[0] == '"':
			s.unquoted, text = append(s.unquoted, '"'), after[1:]
		default:
			rest, more, err = s.afterQuote(after)
			return s.unquoted[start:], rest, more, err
		}
	}
}

func (s *splitter) afterQuote(text []byte) (rest []byte, more bool, err error) {
	gap, rest, more := bytes.Cut(text, []byte{s.delimiter})
	if len(bytes.TrimSpace(gap)) > 0 {
		return nil, false, errBadQuote()
	}
	return rest, more, nil
}

func (s *splitter) borrowLine() ([]byte, error) {
	if s.text == nil || len(s.borrowed) == maxRowLines || len(s.unquoted) > maxLineBytes {
		return nil, errBadQuote()
	}
	if len(s.borrowed) == 0 {
		for i := range s.cells { // they point into the line that is about to be replaced
			s.cells[i] = bytes.Clone(s.cells[i])
		}
	}
	l, err := s.text.next()
	if errors.Is(err, io.EOF) {
		return nil, errBadQuote()
	}
	if err != nil {
		return nil, err
	}
	l = l.clone()
	if s.borrowed = append(s.borrowed, l); l.tooLong {
		return nil, errBadQuote()
	}
	return l.text, nil
}

func errBadQuote() error {
	return invalidRow(`a quoted cell is not closed, or text follows its closing quote; close it, and write a quote inside it as ""`)
}

func invalidRow(format string, args ...any) error {
	return reject(schemas.ReasonInvalidRow, format, args...)
}

// splitLine splits one line on its own, and returns nil if it is malformed.
func splitLine(l line, delimiter byte) [][]byte {
	s := splitter{delimiter: delimiter}
	cells, err := s.split(l)
	if err != nil {
		return nil
	}
	return cells
}
