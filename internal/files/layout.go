package files

import (
	"bytes"
	"fmt"
	"strings"
)

// layOut finds a table's delimiter and columns from its first lines.
func (t *table) layOut(wanted columns, sample []line) (err error) {
	if placed, width, ok := wanted.byNumber(); ok {
		t.columns, err = placed, t.layOutByNumber(width, sample)
	} else {
		err = t.layOutByHeader(wanted, sample)
	}
	if err == nil && t.delimiter == ';' {
		t.pointMayGroup = !decimalPoint.Match(t.text.ahead())
	}
	return err
}

// layOutByHeader drops the lines above the header, such as a title.
func (t *table) layOutByHeader(wanted columns, sample []line) (err error) {
	last := sample[len(sample)-1]
	var found bool
	if t.delimiter, found = wanted.headerDelimiter(last); !found {
		return errMissingColumn(wanted, sample)
	}
	t.header = headerNames(splitLine(last, t.delimiter))
	t.width = len(t.header)
	if t.columns, err = wanted.byName(t.header); err != nil {
		return fmt.Errorf("line %d: %w", last.number, err)
	}
	return nil
}

func errMissingColumn(wanted columns, sample []line) error {
	const maxListed = 50
	delimiter, width := commonShape(sample, 2)
	likeliest := sample[0]
	for _, l := range sample {
		if len(splitLine(l, delimiter)) >= width {
			likeliest = l
			break
		}
	}
	header := headerNames(splitLine(likeliest, delimiter))
	var listed []string
	for _, name := range header[:min(len(header), maxListed)] {
		listed = append(listed, fmt.Sprintf("%.60q", name))
	}
	if len(header) > maxListed {
		listed = append(listed, "...")
	}
	missing, remedy := wanted.missing(header), "correct the input's mapping; for a file with no header, map column numbers"
	if wanted.native() {
		remedy = "give the input an edge mapping, or pick an input that has one with TOPIC=PATH"
	}
	if missing == "" {
		return errorf("line %d: the header has no delimiter; separate its names with commas, semicolons or tabs", likeliest.number)
	}
	return errorf("line %d: there is no column %q among %s; %s", likeliest.number, missing, strings.Join(listed, ", "), remedy)
}

func (t *table) layOutByNumber(needed int, sample []line) error {
	t.text.unread(sample)
	if t.delimiter, t.width = commonShape(sample, needed); t.width >= needed {
		return nil
	}
	if _, width := commonShape(sample, 2); width > 0 {
		return errorf("the mapping reads column %d, but the rows have columns 1 to %d; correct the input's mapping", needed, width)
	}
	t.width = needed // each row will say what it lacks
	return nil
}

// commonShape returns the delimiter and the width, of at least least cells,
// that most lines agree on. The width is 0 if no line is that wide.
func commonShape(sample []line, least int) (delimiter byte, width int) {
	delimiter = ','
	mostVotes := 0
	for _, candidate := range delimiters {
		votes := map[int]int{}
		for _, l := range sample {
			cells := splitLine(l, candidate)
			if len(cells) < least || isComment(l) || allEmpty(cells) {
				continue
			}
			if votes[len(cells)]++; votes[len(cells)] > mostVotes {
				delimiter, width, mostVotes = candidate, len(cells), votes[len(cells)]
			}
		}
	}
	return delimiter, width
}

// isComment wants a blank after the sign, as an id may be "#17".
func isComment(l line) bool {
	rest, ok := bytes.CutPrefix(l.text, []byte("#"))
	return ok && (len(rest) == 0 || rest[0] == ' ' || rest[0] == '\t')
}
