package files

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// layOut finds a table's delimiter and columns from its first lines.
func (t *table) layOut(wanted *columns, sample []line, w *watch) error {
	t.wanted, t.picked, t.hasComments = wanted.sources, make([][]byte, len(wanted.sources)), true
	if places, width, ok := wanted.byNumber(); ok {
		t.places = places
		return t.layOutByNumber(wanted, width, sample)
	}
	last := sample[len(sample)-1]
	if delimiter, found := wanted.headerDelimiter(last); found {
		err := t.layOutByHeader(wanted, last, delimiter) // the lines above it, such as a title, are dropped
		if above := slices.DeleteFunc(slices.Clone(sample[:len(sample)-1]), isComment); t.width == 1 && len(above) > 0 {
			w.warnf("what is above the heading on line %d is taken for a title, from line %d, %.60q, on; if it has ids, move the heading to the top",
				last.number, above[0].number, above[0].text)
		}
		return err
	}
	if len(wanted.required) == 1 && !wanted.native && !commonShape(sample, wanted.headerDelimiters, 2).isOfMost(sample) {
		t.layOutList(wanted, sample, w)
		return nil
	}
	return errMissingColumn(wanted, sample)
}

func (t *table) layOutByHeader(wanted *columns, header line, delimiter byte) (err error) {
	t.delimiter, t.header = delimiter, headerNames(splitLine(header, delimiter))
	t.width = len(t.header)
	t.hasComments = isComment(header) || t.width == 1
	if t.places, err = wanted.byName(t.header); err != nil {
		return fmt.Errorf("line %d: %w", header.number, err)
	}
	return nil
}

// layOutList takes each line for an id.
func (t *table) layOutList(wanted *columns, sample []line, w *watch) {
	t.text.unread(sample)
	t.delimiter, t.width, t.places = ',', 1, wanted.asList()
	ids := slices.DeleteFunc(slices.Clone(sample), isComment)
	lacksDigits := func(l line) bool { return !bytes.ContainsFunc(l.text, unicode.IsDigit) }
	if len(ids) > 1 && lacksDigits(ids[0]) && !slices.ContainsFunc(ids[1:], lacksDigits) {
		w.warnf("line %d, %.60q, is read as an id; if it is a heading, map that name, or set the input's file.skip_lines", ids[0].number, ids[0].text)
	}
}

func errMissingColumn(wanted *columns, sample []line) error {
	common := commonShape(sample, wanted.delimiters, 2)
	likeliest := sample[max(slices.IndexFunc(sample, func(l line) bool {
		cells := splitLine(l, common.delimiter)
		return len(cells) >= common.width && !isComment(l) && (len(cells) < 2 || !allEmpty(cells[1:]))
	}), 0)]
	header := headerNames(splitLine(likeliest, common.delimiter))
	missing, remedy := wanted.missing(header), "correct the input's mapping; for a file with no header, map column numbers"
	switch {
	case missing == "":
		return errorf("line %d: the header has no delimiter; separate its names with commas, semicolons or tabs, "+
			"or set the input's file.delimiter to space", likeliest.number)
	case !utf8.Valid(likeliest.text):
		remedy = "the header is not UTF-8, so name its code page under the input's file.encoding"
	case wanted.native:
		remedy = "give the input an edge mapping, or pick an input that has one with TOPIC=PATH"
	}
	return errorf("line %d: there is no column %q among %s; %s", likeliest.number, missing, listNames(header), remedy)
}

func listNames(header []string) string {
	const maxListed = 50
	var listed []string
	for _, name := range header[:min(len(header), maxListed)] {
		listed = append(listed, fmt.Sprintf("%.60q", name))
	}
	if len(header) > maxListed {
		listed = append(listed, "...")
	}
	return strings.Join(listed, ", ")
}

func (t *table) layOutByNumber(wanted *columns, needed int, sample []line) error {
	t.text.unread(sample)
	common := commonShape(sample, wanted.delimiters, max(needed, 2))
	if common.width > 0 && (needed > 1 || common.isOfMost(sample)) {
		t.delimiter, t.width = common.delimiter, common.width
		return nil
	}
	if narrower := commonShape(sample, wanted.delimiters, 2); needed > 1 && narrower.width > 0 {
		return errorf("the mapping reads column %d, but the rows have columns 1 to %d; correct the input's mapping", needed, narrower.width)
	}
	t.delimiter, t.width = ',', needed // each row will say what it lacks
	return nil
}

// A shape is a delimiter and a width, and how many lines have them.
type shape struct {
	delimiter    byte
	width, votes int
}

// commonShape returns the shape, of at least least cells, that most lines agree
// on. Its width is 0 if no line is that wide.
func commonShape(sample []line, delimiters []byte, least int) shape {
	best := shape{delimiter: ','}
	for _, candidate := range delimiters {
		votes := map[int]int{}
		for _, l := range sample {
			cells := splitLine(l, candidate)
			if len(cells) < least || isComment(l) || allEmpty(cells) {
				continue
			}
			if votes[len(cells)]++; votes[len(cells)] > best.votes {
				best = shape{candidate, len(cells), votes[len(cells)]}
			}
		}
	}
	return best
}

func (s shape) isOfMost(sample []line) bool {
	return s.votes > 0 && 2*s.votes >= len(slices.DeleteFunc(slices.Clone(sample), isComment))
}

// isComment wants a blank or the sign again after the sign, as an id may be "#17".
func isComment(l line) bool {
	text := l.text
	return len(text) > 0 && (text[0] == '#' || text[0] == '%') && (len(text) == 1 || text[1] == ' ' || text[1] == '\t' || text[1] == text[0])
}
