package ingest

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/mapping"
)

// The cells of a mapped record are its fields by slot, ready to be written.
// Each is nil, a string, a float64, an instant, or unused.

// unused fills the row that a change event does not have.
type unused struct{}

// An instant is a time, and whether its mapping would read it as a bare number.
type instant struct {
	ms   int64
	bare bool
}

func (l *layout) instant(ms int64) instant {
	back, err := l.Time().FromInteger(ms)
	return instant{ms, back == ms && err == nil}
}

func (t instant) text() string { return time.UnixMilli(t.ms).UTC().Format(time.RFC3339Nano) }

func (t instant) appendJSON(buf []byte) []byte {
	if t.bare {
		return strconv.AppendInt(buf, t.ms, 10)
	}
	return encode.AppendJSONString(buf, t.text())
}

// cells returns the row's fields for the layout of a topic with the same mapping.
func (r *Row) cells(topic *layout) []any {
	l, cells := r.draft.layout, make([]any, len(topic.paths))
	for s := range slot(len(l.sources)) {
		cells[s] = l.cell(s, &r.draft.values[s], topic)
		if l.eventOp != noSlot {
			before := s + slot(l.before())
			cells[before] = l.cell(s, &r.draft.values[before], topic)
		}
	}
	if l.eventOp != noSlot {
		topic.setEvent(cells, string(r.draft.values[l.eventOp].text))
	}
	return cells
}

// cell is nil for a value that cannot be read. The record was not rejected, so nothing needs it.
func (l *layout) cell(s slot, v *value, topic *layout) any {
	if v.isBlank() {
		return nil
	}
	switch l.sources[s].Role {
	case mapping.AsNumber:
		if x, err := l.numberAt(s, v); err == nil && math.Abs(x) <= math.MaxFloat64 {
			return x
		}
	case mapping.AsTime:
		if ms, err := v.time(l.paths[s], l); err == nil {
			return topic.instant(ms)
		}
	default:
		if text, err := v.comparable(l.paths[s]); err == nil {
			return string(text)
		}
	}
	return nil
}

func (l *layout) setEvent(cells []any, op string) {
	cells[l.eventOp] = op
	hasBefore, hasAfter, _ := rowsOf([]byte(op))
	for s, source := range l.sources {
		if !hasBefore {
			cells[s+int(l.before())] = unused{}
		}
		if _, inKey := mapping.InKey(source.Path); !hasAfter && !inKey {
			cells[s] = unused{}
		}
	}
}

// cellsFor makes up a record that passes the conditions and gives an update.
func (l *layout) cellsFor(u *engine.Update) ([]any, error) {
	ids, amount := []string{u.Src, u.Dst}, u.Weight
	if l.Mark != nil {
		ids, amount = []string{u.Vertex}, u.Score
	}
	if (l.Edge != nil && u.Op != engine.InsEdge) || (l.Mark != nil && u.Op != engine.Mark) {
		return nil, fmt.Errorf("the mapping cannot carry %v; send it to an input of native updates", u.Op)
	}
	cells := make([]any, len(l.paths))
	for i, s := range l.where {
		cells[s] = passingCell(&l.Where[i], l.sources[s].Role)
	}
	for i, id := range l.ids {
		id.fill(cells, ids[i])
	}
	if l.amount.field != nil {
		cells[l.amount.field[0]] = amount * l.amount.over / l.amount.times
	}
	if l.time != nil {
		cells[l.time[0]] = l.instant(u.Time)
	}
	if l.eventOp != noSlot {
		l.setEvent(cells, "c")
	}
	return cells, nil
}

// fill repeats an id that has fewer parts than the mapping joins.
func (id *boundID) fill(cells []any, text string) {
	parts := []string{strings.TrimPrefix(text, id.Prefix)}
	if id.Separator != "" {
		parts = strings.SplitN(parts[0], id.Separator, len(id.parts))
	}
	for i, part := range id.parts {
		cells[part[0]] = parts[min(i, len(parts)-1)]
	}
}

func passingCell(c *mapping.Condition, role mapping.Role) any {
	text := "0.5" // for a list of what must not be
	switch {
	case c.Min != nil:
		return *c.Min
	case c.Max != nil:
		return *c.Max
	case c.PassesBlank():
		return nil
	case !c.Not:
		text = c.Among[0]
	}
	if x, err := strconv.ParseFloat(text, 64); err == nil && role == mapping.AsNumber {
		return x
	}
	return text
}
