package files

import (
	"context"
	"fmt"
	"regexp"
	"slices"

	"github.com/hopstream/hopstream/schemas"
)

// A table reads CSV and its relatives.
type table struct {
	splitter
	decoder *schemas.Decoder
	time    int64

	header  []string // nil if columns go by number
	columns columns
	width   int
	// pointMayGroup is set for a file with semicolons that shows no decimal
	// point. Where people save such files, 1.234 is over a thousand.
	pointMayGroup bool

	row schemas.Row
}

var (
	decimalPoint   = regexp.MustCompile(`(?m)(^|;)[ "]*-?(0\.\d+|\d{4,}\.\d+|\d+\.(\d{1,2}|\d{4,}))[ "]*(;|\r|$)`)
	groupedByPoint = regexp.MustCompile(`^-?[1-9]\d{0,2}\.\d{3}$`)
	roundedID      = regexp.MustCompile(`^\d([.,]\d+)?E\+\d\d$`)
)

func (t *table) next(_ context.Context, r *Record) error {
	cells, err := t.nextRow(r)
	if err != nil {
		return err
	}
	if len(cells) != t.width {
		t.giveBack()
		return invalidRow("the row has %d cells where the file has %d; give every row all its cells, and quote one that holds %q",
			len(cells), t.width, t.delimiter)
	}
	for _, c := range t.columns {
		*c.cell(&t.row) = cells[c.index]
	}
	if err := t.checkSpreadsheetDamage(); err != nil {
		return err
	}
	r.Update, err = t.decoder.DecodeRow(&t.row, t.time)
	return err
}

// nextRow passes over what is not data: empty rows, comments, and the header
// again where files were joined.
func (t *table) nextRow(r *Record) ([][]byte, error) {
	for {
		l, err := t.text.nextFilled()
		if err != nil {
			return nil, err
		}
		if r.Line = l.number; t.header == nil && isComment(l) {
			continue
		}
		cells, err := t.split(l)
		if err != nil || (!allEmpty(cells) && !t.repeatsHeader(cells)) {
			return cells, err
		}
	}
}

func allEmpty(cells [][]byte) bool {
	return !slices.ContainsFunc(cells, func(cell []byte) bool { return len(cell) > 0 })
}

func (t *table) repeatsHeader(cells [][]byte) bool {
	return slices.EqualFunc(cells, t.header, func(cell []byte, name string) bool { return string(cell) == name })
}

// checkSpreadsheetDamage refuses cells that would be read, but not as they were meant.
func (t *table) checkSpreadsheetDamage() error {
	for _, number := range [...][]byte{t.row.Weight, t.row.Score} {
		if t.pointMayGroup && groupedByPoint.Match(number) {
			return reject(schemas.ReasonInvalidNumber, "in a file with semicolons, the point in %q may mark thousands or decimals; "+
				"remove it, or add a fourth decimal", number)
		}
	}
	for _, id := range [...][]byte{t.row.Src, t.row.Dst, t.row.Vertex} {
		if len(id) > 4 && id[len(id)-3] == '+' && roundedID.Match(id) {
			return reject(schemas.ReasonInvalidID, "%.40q is a long id that a spreadsheet has rounded; export the column as text", id)
		}
	}
	return nil
}

func reject(reason, format string, args ...any) error {
	return &schemas.Rejection{Reason: reason, Message: fmt.Sprintf(format, args...)}
}
