package config

import (
	"strconv"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/internal/mapping"
)

const (
	maxConditionValues = 1000
	maxDecimalPlaces   = 100
)

func (p *parser) edge(s setting) *mapping.Edge {
	var edge mapping.Edge
	p.mapping(s, keys{
		"src":    func(s setting) { edge.Src = p.mappedID(s) },
		"dst":    func(s setting) { edge.Dst = p.mappedID(s) },
		"weight": func(s setting) { p.mappedWeight(s, &edge.Weight) },
		"time":   func(s setting) { edge.Time = p.mappedTime(s) },
	}, "src", "dst")
	return &edge
}

func (p *parser) mark(s setting) *mapping.Mark {
	var mark mapping.Mark
	p.mapping(s, keys{
		"set":    func(s setting) { mark.Set = p.id(s) },
		"vertex": func(s setting) { mark.Vertex = p.mappedID(s) },
		"score":  func(s setting) { p.mappedNumber(s, &mark.Score, keys{}) },
	}, "set", "vertex")
	return &mark
}

// mapped reads a part of a mapping: a path alone, or a field with these options.
func (p *parser) mapped(s setting, field *mapping.Field, options keys) {
	if s.Kind == yaml.SequenceNode {
		p.fail(s, "%s is a list; write {field: [a, b]} for the first that has a value or, for an id, {join: [a, b]}", s.name)
	} else if s.Kind != yaml.MappingNode {
		*field = mapping.Field{p.path(s)}
		return
	}
	options["field"] = func(s setting) { *field = p.field(s) }
	p.mapping(s, options)
}

func (p *parser) field(s setting) (field mapping.Field) {
	p.oneOrMore(s, func(item setting) { field = append(field, p.path(item)) })
	return field
}

func (p *parser) oneOrMore(s setting, visit func(setting)) {
	if s.Kind == yaml.SequenceNode {
		p.filledList(s, visit)
	} else {
		visit(s)
	}
}

func (p *parser) path(s setting) string {
	path := p.id(s)
	if n, err := strconv.Atoi(path); err == nil && n < 1 {
		p.fail(s, "%s is column %d; count columns from 1", s.name, n)
	}
	return path
}

func (p *parser) mappedID(s setting) mapping.ID {
	var whole mapping.Field
	id := mapping.ID{Separator: ":"}
	p.mapped(s, &whole, keys{
		"join":      func(s setting) { p.filledList(s, func(part setting) { id.Parts = append(id.Parts, p.field(part)) }) },
		"separator": func(s setting) { id.Separator = p.scalar(s) },
		"prefix":    func(s setting) { id.Prefix = p.id(s) },
		"case":      func(s setting) { id.Case = oneOf(p, s, mapping.Lower, mapping.Upper) },
		"unicode":   func(s setting) { id.Unicode = oneOf(p, s, mapping.NFC, mapping.NFKC) },
		"remove":    func(s setting) { id.Remove = p.id(s) },
		"strip":     func(s setting) { p.oneOrMore(s, func(item setting) { id.Strip = append(id.Strip, p.id(item)) }) },
	})
	if (whole == nil) == (id.Parts == nil) {
		p.fail(s, "%s needs either field or join; give it one of the two", s.name)
	}
	if whole != nil {
		id.Parts, id.Separator = []mapping.Field{whole}, ""
	}
	return id
}

func (p *parser) mappedWeight(s setting, weight *mapping.Number) {
	p.mappedNumber(s, weight, keys{
		"negative": func(s setting) { weight.Negative = oneOf(p, s, mapping.Reject, mapping.Absolute, mapping.Reverse) },
	})
	if weight.Constant() < 0 {
		p.fail(s, "%s has a negative default; use 0 or more", s.name)
	}
}

func (p *parser) mappedNumber(s setting, n *mapping.Number, options keys) {
	options["default"] = func(s setting) { n.Default = p.finite(s) }
	options["decimal"] = func(s setting) { n.Decimal = p.decimalMark(s) }
	options["base64_places"] = func(s setting) { n.Base64Places = new(p.integer(s, maxDecimalPlaces)) }
	options["scale"] = func(s setting) {
		if n.Scale = *p.finite(s); n.Scale <= 0 {
			p.fail(s, "%s is %v; use a factor above 0, such as 0.01 for cents", s.name, n.Scale)
		}
	}
	if p.mapped(s, &n.Field, options); n.Field == nil && n.Default == nil {
		p.fail(s, "%s has no field; add it or, for a constant, a default", s.name)
	}
}

func (p *parser) finite(s setting) *float64 {
	text := p.text(s)
	x, err := mapping.ParsePlain([]byte(text))
	if err != nil {
		p.fail(s, "%s is %q; use a number with a decimal point, as in 0.5 or 1e-18", s.name, text)
	}
	if x == 0 {
		return new(0.0) // not -0
	}
	return &x
}

func (p *parser) decimalMark(s setting) mapping.Decimal {
	return oneOf(p, s, mapping.Point, mapping.Comma)
}

func (p *parser) dateOrder(s setting) mapping.Order {
	return oneOf(p, s, mapping.DayFirst, mapping.MonthFirst, mapping.YearFirst)
}

func (p *parser) mappedTime(s setting) (t mapping.Time) {
	p.mapped(s, &t.Field, keys{
		"unit":     func(s setting) { t.Unit = oneOf(p, s, mapping.Units...) },
		"layout":   func(s setting) { t.Layout = p.timeLayout(s) },
		"order":    func(s setting) { t.Order = p.dateOrder(s) },
		"zone":     func(s setting) { t.Zone = p.zone(s) },
		"optional": func(s setting) { t.Optional = p.boolean(s) },
	})
	switch {
	case t.Field == nil:
		p.fail(s, "%s lacks the key \"field\"; add it", s.name)
	case t.Layout != "" && (t.Unit != "" || t.Order != ""):
		p.fail(s, "%s has a layout, which leaves nothing to a unit or an order; remove one", s.name)
	case t.Unit == mapping.Excel && t.Zone == nil:
		p.fail(s, "%s counts a spreadsheet's days, which are local; add a zone", s.name)
	}
	return t
}

func (p *parser) timeLayout(s setting) string {
	layout := p.id(s)
	if err := mapping.CheckLayout(layout); err != nil {
		p.fail(s, "%s is %q: %v", s.name, layout, err)
	}
	return layout
}

// zone refuses Local: members in two zones would read one record differently.
func (p *parser) zone(s setting) *time.Location {
	name := p.text(s)
	if offset, err := time.Parse("-07:00", name); err == nil {
		_, seconds := offset.Zone()
		return time.FixedZone(name, seconds)
	}
	zone, err := time.LoadLocation(name)
	if err != nil || name == "Local" {
		p.fail(s, `%s is %q; use a name such as UTC or Europe/Berlin, or an offset such as "+01:00"`, s.name, name)
	}
	return zone
}

func (p *parser) where(s setting) (conditions []mapping.Condition) {
	p.entries(s, func(key, value setting) {
		c := mapping.Condition{Path: p.path(key)}
		p.condition(value, &c)
		conditions = append(conditions, c)
	})
	return conditions
}

func (p *parser) condition(s setting, c *mapping.Condition) {
	if s.Kind != yaml.MappingNode {
		p.conditionValues(s, c)
		return
	}
	p.mapping(s, keys{
		"not": func(s setting) { c.Not = true; p.conditionValues(s, c) },
		"min": func(s setting) { c.Min = p.finite(s) },
		"max": func(s setting) { c.Max = p.finite(s) },
	})
	switch {
	case c.Not == c.IsRange():
		p.fail(s, "%s needs either not, or a range of min and max; give it one of the two", s.name)
	case c.Min != nil && c.Max != nil && *c.Min > *c.Max:
		p.fail(s, "%s has a min above its max; swap them", s.name)
	}
}

func (p *parser) conditionValues(s setting, c *mapping.Condition) {
	p.oneOrMore(s, func(item setting) {
		switch {
		case isNull(item.Node) && item.Value == "":
			p.fail(item, "%s has no value; give it one, or write null", item.name)
		case isNull(item.Node) || p.scalar(item) == "":
			c.Blank = true
		case len(c.Among) == maxConditionValues:
			p.fail(item, "%s lists more than %d values; list fewer", s.name, maxConditionValues)
		default:
			c.Among = append(c.Among, p.id(item))
		}
	})
}
