package files

import (
	"slices"
	"strconv"
	"strings"

	"github.com/hopstream/hopstream/schemas"
)

// Delimiters are tried in order. A comma comes late because other files hold it
// in their numbers. A header has no spaces between its names, or the title
// "From May to June" would pass for one.
var (
	headerDelimiters = []byte{'\t', ';', '|', ','}
	delimiters       = append(slices.Clip(headerDelimiters), spaces)
)

// A column is one that a mapping reads, and the cell of a row that it fills.
type column struct {
	name     string
	optional bool
	cell     func(*schemas.Row) *[]byte
	index    int // in the file
}

type columns []column

func wantedColumns(edge *schemas.EdgeMapping) columns {
	src := func(r *schemas.Row) *[]byte { return &r.Src }
	dst := func(r *schemas.Row) *[]byte { return &r.Dst }
	weight := func(r *schemas.Row) *[]byte { return &r.Weight }
	time := func(r *schemas.Row) *[]byte { return &r.Time }
	if edge != nil {
		mapped := columns{{name: edge.Src, cell: src}, {name: edge.Dst, cell: dst}, {name: edge.Weight, cell: weight}, {name: edge.Time, cell: time}}
		return slices.DeleteFunc(mapped, func(c column) bool { return c.name == "" })
	}
	return columns{
		{name: "op", cell: func(r *schemas.Row) *[]byte { return &r.Op }},
		{name: "src", optional: true, cell: src},
		{name: "dst", optional: true, cell: dst},
		{name: "weight", optional: true, cell: weight},
		{name: "vertex", optional: true, cell: func(r *schemas.Row) *[]byte { return &r.Vertex }},
		{name: "set", optional: true, cell: func(r *schemas.Row) *[]byte { return &r.Set }},
		{name: "score", optional: true, cell: func(r *schemas.Row) *[]byte { return &r.Score }},
		{name: "time", optional: true, cell: time},
	}
}

func (cs columns) native() bool {
	return slices.ContainsFunc(cs, func(c column) bool { return c.optional })
}

// byNumber places columns that are all named by numbers, and says how many cells they need.
func (cs columns) byNumber() (placed columns, width int, ok bool) {
	for _, c := range cs {
		number, err := strconv.Atoi(c.name)
		if err != nil || number < 1 {
			return nil, 0, false
		}
		c.index, width = number-1, max(width, number)
		placed = append(placed, c)
	}
	return placed, width, true
}

// headerDelimiter returns the delimiter under which a line names every required column.
func (cs columns) headerDelimiter(l line) (byte, bool) {
	if _, _, numbered := cs.byNumber(); numbered {
		return 0, false
	}
	for _, delimiter := range headerDelimiters {
		header := headerNames(splitLine(l, delimiter))
		if len(header) > 1 && cs.missing(header) == "" {
			return delimiter, true
		}
	}
	return 0, false
}

func (cs columns) isHeader(l line) bool {
	_, ok := cs.headerDelimiter(l)
	return ok
}

// missing returns the first required column that the header lacks, or "".
func (cs columns) missing(header []string) string {
	for _, c := range cs {
		if !c.optional && len(matches(header, c.name)) == 0 {
			return c.name
		}
	}
	return ""
}

// unknown returns the first name in the header of native updates that is not one of their fields, or "".
func (cs columns) unknown(header []string) string {
	for _, name := range header {
		if cs.native() && name != "" && !slices.ContainsFunc(cs, func(c column) bool { return c.name == fold(name) }) {
			return name
		}
	}
	return ""
}

// byName places the columns in a header that lacks none.
func (cs columns) byName(header []string) (columns, error) {
	if name := cs.unknown(header); name != "" {
		return nil, errorf("an update has no field %.100q; name the columns op, src, dst, weight, vertex, set, score "+
			"and time, or give the input an edge mapping", name)
	}
	var placed columns
	for _, c := range cs {
		switch found := matches(header, c.name); len(found) {
		case 0:
		case 1:
			c.index = found[0]
			placed = append(placed, c)
		default:
			return nil, errorf("columns %d and %d are both named %q; rename one", found[0]+1, found[1]+1, c.name)
		}
	}
	return placed, nil
}

// matches returns where the header has a name: exactly, or failing that in any case and spacing.
func matches(header []string, name string) []int {
	var exact, loose []int
	folded := fold(name)
	for i, candidate := range header {
		if candidate == name {
			exact = append(exact, i)
		} else if fold(candidate) == folded {
			loose = append(loose, i)
		}
	}
	if exact != nil {
		return exact
	}
	return loose
}

// fold makes " From Address" and "from_address" equal.
func fold(name string) string { return strings.Join(strings.Fields(strings.ToLower(name)), "_") }

func headerNames(cells [][]byte) []string {
	names := make([]string, len(cells))
	for i, cell := range cells {
		names[i] = string(cell)
	}
	return names
}
