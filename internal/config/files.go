package config

import (
	"math"
	"strings"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/hopstream/hopstream/internal/mapping"
)

// FileOptions say what an input's files do not show for themselves. Topics ignore them.
type FileOptions struct {
	// Encoding is that of a file that is not in Unicode.
	Encoding  encoding.Encoding
	Delimiter byte
	// SkipLines counts the lines at the top that are not read.
	SkipLines int
	// Comments start the lines that are no data.
	Comments []string
	// Records is the path to the records in a JSON document. A step "*" is every member.
	Records []string
	// NowIfNoTime dates an edge that has no time by the clock, even with a window.
	NowIfNoTime bool

	// These override the mapping's in a table.
	Decimal mapping.Decimal
	Order   mapping.Order
	Zone    *time.Location
}

var delimiters = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|', "space": ' '}

func (p *parser) fileOptions(s setting) (f FileOptions) {
	p.mapping(s, keys{
		"encoding":     func(s setting) { f.Encoding = p.codePage(s) },
		"delimiter":    func(s setting) { f.Delimiter = delimiters[oneOf(p, s, "comma", "semicolon", "tab", "pipe", "space")] },
		"skip_lines":   func(s setting) { f.SkipLines = p.integer(s, math.MaxInt32) },
		"comments":     func(s setting) { p.oneOrMore(s, func(item setting) { f.Comments = append(f.Comments, p.id(item)) }) },
		"records":      func(s setting) { f.Records = strings.Split(p.id(s), ".") },
		"missing_time": func(s setting) { f.NowIfNoTime = oneOf(p, s, "reject", "now") == "now" },
		"decimal":      func(s setting) { f.Decimal = p.decimalMark(s) },
		"order":        func(s setting) { f.Order = p.dateOrder(s) },
		"zone":         func(s setting) { f.Zone = p.zone(s) },
	})
	return f
}

// codePage takes a browser's names first, for which latin1 is windows-1252, as files of that name are.
func (p *parser) codePage(s setting) encoding.Encoding {
	name := p.text(s)
	found, err := htmlindex.Get(name)
	if err != nil {
		found, _ = ianaindex.IANA.Encoding(name)
	}
	if found == nil || found == encoding.Replacement {
		p.fail(s, "%s is %q; use a code page's name, such as windows-1252, iso-8859-2, cp850, macintosh, shift_jis or gbk", s.name, name)
	}
	return found
}
