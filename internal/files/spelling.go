package files

import (
	"bytes"
	"cmp"
	"regexp"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/mapping"
)

// A spelling is what a table has shown of how it writes numbers and dates.
// 1,234 and 03/04/2024 are read only once another cell, such as 12,5 or
// 25/04/2024, or the configuration has settled what they mean.
type spelling struct {
	decimalOpen        bool
	sawPoint, sawComma bool
	// pointMayGroup is set if 1.234 may be over a thousand: in a file that has
	// both marks, or has semicolons and shows neither.
	pointMayGroup bool

	orderOpen, orderSought bool
}

var groupedByPoint = regexp.MustCompile(`^\D*[1-9]\d{0,2}\.\d{3}\D*$`)

func (t *table) startSpelling(options *config.FileOptions) (err error) {
	t.mapping.InTable = true
	amount, time := t.mapping.Amount(), t.mapping.Time()
	amount.Decimal = cmp.Or(options.Decimal, amount.Decimal)
	time.Order, time.Zone = cmp.Or(options.Order, time.Order), cmp.Or(options.Zone, time.Zone)
	t.spelling = spelling{decimalOpen: amount.Decimal == "" && amount.Base64Places == nil, orderOpen: time.Order == "" && time.Layout == ""}
	t.row, err = newRow(t.mapping)
	return err
}

// settleSpelling looks for evidence if the current row needs it.
func (t *table) settleSpelling() (err error) {
	for i := range t.picked {
		switch role := t.wanted[i].Role; {
		case role == mapping.AsNumber && t.spelling.decimalOpen && t.needsDecimalMark(t.picked[i]):
			t.settleDecimalMark()
		case role == mapping.AsTime && t.spelling.orderOpen && t.settleOrder(t.picked[i]):
		default:
			continue
		}
		if t.row, err = newRow(t.mapping); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) needsDecimalMark(cell []byte) bool {
	hasComma := bytes.IndexByte(cell, ',') >= 0
	if !hasComma && (t.spelling.sawPoint || bytes.IndexByte(cell, '.') < 0) {
		return false
	}
	point, comma := t.spelling.note(cell)
	return comma || (point && hasComma)
}

// note takes a cell as evidence if it is a number under one mark only.
func (s *spelling) note(cell []byte) (point, comma bool) {
	if !bytes.ContainsAny(cell, ".,") {
		return false, false
	}
	point, comma = mapping.Fits(cell)
	s.sawPoint, s.sawComma = s.sawPoint || (point && !comma), s.sawComma || (comma && !point)
	return point, comma
}

func (t *table) settleDecimalMark() {
	s := &t.spelling
	s.decimalOpen = false
	t.lookAhead(mapping.AsNumber, func(cell []byte) bool {
		s.note(cell)
		return !s.sawPoint || !s.sawComma // both are seen only in a file that contradicts itself
	})
	switch {
	case s.sawPoint == s.sawComma:
		s.pointMayGroup = s.sawComma || t.delimiter == ';'
	case s.sawPoint:
		t.mapping.Amount().Decimal = mapping.Point
	default:
		t.mapping.Amount().Decimal = mapping.Comma
	}
}

// settleOrder reports whether it has found the order of day and month.
func (t *table) settleOrder(cell []byte) bool {
	if len(cell) < len("1/2/2024") || bytes.IndexAny(cell, "-/.") == len("2024") || !bytes.ContainsAny(cell[:min(len(cell), 14)], "-/.") {
		return false // spares ISO dates and numbers the patterns
	}
	order, needsOne := mapping.OrderOf(cell)
	if order == "" && needsOne && !t.spelling.orderSought {
		t.spelling.orderSought = true
		t.lookAhead(mapping.AsTime, func(cell []byte) bool {
			order, _ = mapping.OrderOf(cell)
			return order == ""
		})
	}
	if order != "" {
		t.spelling.orderOpen, t.mapping.Time().Order, t.mapping.Time().OrderIsInferred = false, order, true
	}
	return order != ""
}

// lookAhead shows visit the cells of one role in the coming rows, until it returns false.
func (t *table) lookAhead(role mapping.Role, visit func(cell []byte) bool) {
	for i := range t.picked { // they point into the line that is about to be replaced
		t.picked[i] = bytes.Clone(t.picked[i])
	}
	t.text.lookAhead(func(l line) bool {
		cells := splitLine(l, t.delimiter)
		for i, place := range t.places {
			if len(cells) == t.width && place != absent && t.wanted[i].Role == role && !isComment(l) && !visit(cells[place]) {
				return false
			}
		}
		return true
	})
}
