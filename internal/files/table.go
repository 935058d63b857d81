package files

import (
	"regexp"
	"slices"

	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// A table reads CSV and its relatives.
type table struct {
	splitter
	header      []string // nil if columns go by number
	width       int
	hasComments bool

	wanted []mapping.Source
	places []int    // of the wanted columns in the file
	picked [][]byte // their cells in the current row

	spelling spelling
	mapping  *mapping.Mapping // with what the file has settled
	row      *ingest.Row
}

func (t *table) next(r *Record) error {
	cells, err := t.nextRow(r)
	if err != nil {
		return err
	}
	if len(cells) != t.width {
		t.giveBack()
		return invalidRow("the row has %d cells where the file has %d; give every row all its cells, and quote one that holds %q",
			len(cells), t.width, t.delimiter)
	}
	for i, place := range t.places {
		if place != absent {
			t.picked[i] = cells[place]
		}
	}
	if err := t.settleSpelling(); err != nil {
		return err
	}
	r.Row = t.row
	if r.Update, err = t.row.ReadCells(t.picked, undated); err != nil {
		return err
	}
	return t.checkSpreadsheetDamage()
}

// nextRow passes over what is not data: empty rows, comments, and the header
// again where files were joined.
func (t *table) nextRow(r *Record) ([][]byte, error) {
	for {
		l, err := t.text.nextFilled()
		if err != nil {
			return nil, err
		}
		if r.Line = l.number; t.hasComments && isComment(l) {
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

var roundedID = regexp.MustCompile(`^\d([.,]\d+)?[Ee]\+\d\d$`)

// checkSpreadsheetDamage refuses cells that would be read, but not as they were meant.
func (t *table) checkSpreadsheetDamage() error {
	for i, cell := range t.picked {
		switch role := t.wanted[i].Role; {
		case role == mapping.AsNumber && t.spelling.pointMayGroup && groupedByPoint.Match(cell):
			return reject(schemas.ReasonInvalidNumber, "the point in %q may mark thousands or decimals, and the file does not show which; "+
				"set the input's file.decimal to point or comma", cell)
		case role == mapping.AsID && len(cell) > 4 && cell[len(cell)-3] == '+' && roundedID.Match(cell):
			return reject(schemas.ReasonInvalidID, "%.40q is a long id that a spreadsheet has rounded; export the column as text", cell)
		}
	}
	return nil
}
