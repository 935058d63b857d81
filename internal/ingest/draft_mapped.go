package ingest

import (
	"errors"
	"slices"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// An image is a row of a mapped record, as the slot of its first field. Only a
// change event has a row besides the current one.
type image slot

const current image = 0

// inserted makes the update of the current row, unless a condition drops it.
func (d *draft) inserted(u *engine.Update, fallbackTime int64) bool {
	if !d.passes(current) {
		return false
	}
	if d.layout.Edge != nil {
		d.edge(u, engine.InsEdge, current)
	} else {
		*u = engine.Update{Op: engine.Mark, Set: d.layout.Mark.Set, Vertex: d.vertex(current), Score: d.amount(current)}
	}
	u.Time = d.mappedTime(fallbackTime)
	d.check(u)
	return true
}

// removed makes the update that undoes a row, unless a condition drops it.
func (d *draft) removed(u *engine.Update, row image, time int64) bool {
	if !d.passes(row) {
		return false
	}
	if d.layout.Edge != nil {
		d.edge(u, engine.DelEdge, row)
	} else {
		*u = engine.Update{Op: engine.Unmark, Set: d.layout.Mark.Set, Vertex: d.vertex(row)}
	}
	u.Time = time
	if l := d.layout; l.Clock.Windowed && l.Edge != nil && l.time != nil {
		if s := d.pick(l.time, row); !d.values[s].isBlank() {
			u.Time, u.Dated = d.time(s, time), true
		}
	}
	d.check(u)
	return true
}

func (d *draft) edge(u *engine.Update, op engine.Op, row image) {
	d.ids = d.ids[:0]
	d.appendID(&d.layout.ids[0], row)
	split := len(d.ids)
	d.appendID(&d.layout.ids[1], row)
	both := string(d.ids) // one allocation
	u.Op, u.Src, u.Dst, u.Weight = op, both[:split], both[split:], d.amount(row)
	if u.Weight >= 0 {
		return
	}
	switch d.layout.amount.Negative {
	case mapping.Reverse:
		u.Src, u.Dst, u.Weight = u.Dst, u.Src, -u.Weight
	case mapping.Absolute:
		u.Weight = -u.Weight
	default:
		d.fail(reject(schemas.ReasonInvalidNumber, "the weight is %v, and must be 0 or more; set negative to absolute or reverse in the mapping", u.Weight))
	}
}

func (d *draft) vertex(row image) string {
	d.ids = d.ids[:0]
	d.appendID(&d.layout.ids[0], row)
	return string(d.ids)
}

func (d *draft) appendID(id *boundID, row image) {
	for i, part := range id.parts {
		s := d.pick(part, row)
		text := d.id(s)
		if id.plain {
			d.ids = append(d.ids, text...)
			continue
		}
		var err error
		if d.ids, err = id.AppendPart(d.ids, i, text); err != nil && d.err == nil {
			d.fail(d.values[s].invalid(schemas.ReasonInvalidID, d.layout.paths[s], err))
		}
	}
}

// pick returns the first of a field's slots that has a value or, if none has,
// the one that says most about why.
func (d *draft) pick(f field, row image) slot {
	best := f[0] + slot(row)
	for _, s := range f[1:] {
		if s += slot(row); d.values[best].isBlank() && d.values[s].kind != absentKind {
			best = s
		}
	}
	return best
}

// amount has no default for a mapped field, unless one is set: a lost amount is no amount of 1.
func (d *draft) amount(row image) float64 {
	n := &d.layout.amount
	if n.field == nil {
		return n.Constant()
	}
	s := d.pick(n.field, row)
	if n.Default != nil && d.values[s].isBlank() {
		return *n.Default
	}
	x, err := d.values[s].number(d.layout.paths[s], d.layout, n.Number)
	d.fail(err)
	return unsigned0(x * n.times / n.over)
}

func (d *draft) mappedTime(fallback int64) int64 {
	l := d.layout
	if l.time == nil {
		return fallback
	}
	s := d.pick(l.time, current)
	// A misspelt field would otherwise date every edge by its Kafka timestamp.
	if d.values[s].kind == absentKind && l.Clock.Windowed && !l.Time().Optional {
		d.fail(absentError(l.paths[s]))
	}
	if d.values[s].isBlank() {
		return fallback
	}
	ms := d.time(s, fallback)
	if ms < firstTime || ms > lastTime {
		d.fail(d.values[s].invalid(schemas.ReasonInvalidTime, l.paths[s], errors.New("that is outside the years 0 to 9999; check the time's unit in the mapping")))
	}
	return ms
}

// The range of a mapped time is that of RFC 3339.
const firstTime, lastTime = -62_167_219_200_000, 253_402_300_799_999

// passes tests the conditions. One that fails drops the row, whatever is wrong
// with the other fields: a login need not have a payment's currency.
func (d *draft) passes(row image) bool {
	var fault error
	for i, s := range d.layout.where {
		ok, err := d.test(&d.layout.Where[i], s, &d.values[s+slot(row)])
		if err == nil && !ok {
			return false
		}
		if fault == nil {
			fault = err
		}
	}
	d.fail(fault)
	return true
}

func (d *draft) test(c *mapping.Condition, s slot, v *value) (bool, error) {
	switch {
	case v.kind == absentKind && !c.Blank:
		return false, absentError(d.layout.paths[s])
	case v.isBlank():
		return c.PassesBlank(), nil
	case d.layout.sources[s].Role == mapping.AsNumber:
		x, err := d.layout.numberAt(s, v)
		return c.PassesNumber(x), err
	}
	text, err := v.comparable(c.Path)
	return c.PassesText(text), err
}

// numberAt reads the value of a source whose role is a number.
func (l *layout) numberAt(s slot, v *value) (float64, error) {
	if slices.Contains(l.amount.field, s) {
		return v.number(l.paths[s], l, l.amount.Number)
	}
	return v.number(l.paths[s], l, &mapping.Number{Decimal: l.amount.Decimal})
}
