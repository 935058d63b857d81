package files

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/mapping"
)

// columns are those that a mapping reads.
type columns struct {
	sources  []mapping.Source
	required []mapping.Field
	native   bool
	// Delimiters are tried in order. A comma comes late because other files hold it
	// in their numbers. A header has no spaces between its names, or the title
	// "From May to June" would pass for one.
	delimiters, headerDelimiters []byte
}

// absent is the place of a column that a file does not have, and need not.
const absent = -1

func wantedColumns(m *mapping.Mapping, row *ingest.Row, delimiter byte) *columns {
	cs := &columns{sources: row.Columns(), native: m.IsNative(), required: []mapping.Field{{"op"}}}
	if !cs.native {
		cs.required = m.Required()
	}
	cs.headerDelimiters, cs.delimiters = []byte("\t;|,"), []byte("\t;|, ")
	if delimiter != 0 {
		cs.headerDelimiters, cs.delimiters = []byte{delimiter}, []byte{delimiter}
	}
	return cs
}

// byNumber places columns that are all named by numbers, and says how many cells they need.
func (cs *columns) byNumber() (places []int, width int, ok bool) {
	for _, source := range cs.sources {
		number, err := strconv.Atoi(source.Path)
		if err != nil || number < 1 {
			return nil, 0, false
		}
		places, width = append(places, number-1), max(width, number)
	}
	return places, width, true
}

// headerDelimiter returns the delimiter under which a line names every required column.
func (cs *columns) headerDelimiter(l line) (byte, bool) {
	if _, _, numbered := cs.byNumber(); numbered {
		return 0, false
	}
	for _, delimiter := range cs.headerDelimiters {
		header := headerNames(splitLine(l, delimiter))
		if len(header) > 1 && cs.missing(header) == "" {
			return delimiter, true
		}
	}
	return ',', len(cs.required) == 1 && !cs.native && cs.missing(headerNames(splitLine(l, ','))) == ""
}

func (cs *columns) isHeader(l line) bool {
	_, ok := cs.headerDelimiter(l)
	return ok
}

// missing returns the first required column that the header lacks, or "".
func (cs *columns) missing(header []string) string {
	for _, field := range cs.required {
		if !slices.ContainsFunc(field, func(path string) bool { return len(matches(header, path)) > 0 }) {
			return mapping.InRecord(field[0])
		}
	}
	return ""
}

// unknown returns the first name in the header of native updates that is not one of their fields, or "".
func (cs *columns) unknown(header []string) string {
	for _, name := range header {
		if cs.native && name != "" && !slices.ContainsFunc(cs.sources, func(s mapping.Source) bool { return s.Path == fold(name) }) {
			return name
		}
	}
	return ""
}

// byName places the columns in a header that lacks none.
func (cs *columns) byName(header []string) (places []int, _ error) {
	if name := cs.unknown(header); name != "" {
		return nil, errorf("an update has no field %.100q; name the columns op, src, dst, weight, vertex, set, score "+
			"and time, or give the input an edge mapping", name)
	}
	for _, source := range cs.sources {
		found := matches(header, source.Path)
		if len(found) > 1 {
			return nil, errorf("columns %d and %d are both named %q; rename one", found[0]+1, found[1]+1, source.Path)
		}
		places = append(places, append(found, absent)[0])
	}
	return places, nil
}

// asList places the one id of a list in its one column.
func (cs *columns) asList() (places []int) {
	places = slices.Repeat([]int{absent}, len(cs.sources))
	places[0] = 0
	return places
}

// matches returns where the header has a name: exactly, or failing that in any case and spacing.
func matches(header []string, path string) []int {
	var exact, loose []int
	name := mapping.InRecord(path)
	folded := fold(name)
	for i, candidate := range header {
		if candidate == name {
			exact = append(exact, i)
		} else if folded != "" && fold(candidate) == folded {
			loose = append(loose, i)
		}
	}
	if exact != nil {
		return exact
	}
	return loose
}

// fold makes " From Address", "fromAddress" and "from_address" equal. It also
// drops the sign of a header that is written as a comment.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFC.String(strings.TrimPrefix(name, "#")))
}

func headerNames(cells [][]byte) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = string(cell)
	}
	return names
}
