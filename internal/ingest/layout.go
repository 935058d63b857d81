package ingest

import (
	"slices"

	"github.com/hopstream/hopstream/internal/mapping"
)

// A slot is the place in a draft for one field of a record.
type slot int16

// The slots of a native update.
const (
	opSlot slot = iota
	srcSlot
	dstSlot
	weightSlot
	vertexSlot
	setSlot
	scoreSlot
	timeSlot
	updatesSlot
	slots // how many there are

	noSlot slot = -1
)

// slotNames are the fields of a native update.
var slotNames = [slots]string{"op", "src", "dst", "weight", "vertex", "set", "score", "time", "updates"}

// A layout says where an input's records keep the parts of an update.
//
// A mapping's sources take the first slots, in their order. In a change event
// those are the row after the change, and as many again the row before it.
type layout struct {
	*mapping.Mapping
	native bool
	paths  []string // by slot

	// The paths as trees, or nil where nothing is read. JSON may be in Connect's envelope.
	value, jsonValue *pathNode
	key, jsonKey     *pathNode
	// A tombstone's key may be the vertex itself, or hold the vertex's fields.
	tombstone, jsonTombstone *pathNode

	sources []mapping.Source
	ids     []boundID
	amount  boundNumber
	time    field
	where   []slot // by condition
	// The slots of what is around the row, or noSlot.
	eventOp, connectSchema, connectPayload, wholeKey slot
}

// A field lists the slots of a mapping.Field.
type field []slot

type boundID struct {
	*mapping.ID
	parts []field
	plain bool
}

type boundNumber struct {
	*mapping.Number
	field       field
	times, over float64
}

// newLayout returns the layout of a mapping, or of native updates for nil.
func newLayout(m *mapping.Mapping) (*layout, error) {
	if m == nil {
		m = new(mapping.Mapping)
	}
	if err := m.Validate(); err != nil {
		return nil, err
	}
	l := &layout{Mapping: m.Clone(), native: m.IsNative(), eventOp: noSlot, connectSchema: noSlot, connectPayload: noSlot, wholeKey: noSlot}
	if l.native {
		l.Time().Unit = mapping.Milliseconds
		for _, name := range slotNames {
			l.value = l.value.with(name, l.newSlot(name))
		}
		l.jsonValue = l.value
		return l, nil
	}
	l.bindFields()
	l.layOutValue()
	l.layOutKeys()
	l.jsonValue, l.jsonKey, l.jsonTombstone = l.inConnect(l.value), l.inConnect(l.key), l.inConnect(l.tombstone)
	return l, nil
}

func (l *layout) newSlot(path string) slot {
	l.paths = append(l.paths, path)
	return slot(len(l.paths) - 1)
}

func (l *layout) bindFields() {
	l.sources = l.Sources()
	for _, source := range l.sources {
		l.newSlot(source.Path)
	}
	for _, id := range l.IDs() {
		bound := boundID{ID: id, plain: id.IsPlain()}
		for _, part := range id.Parts {
			bound.parts = append(bound.parts, l.bind(part))
		}
		l.ids = append(l.ids, bound)
	}
	l.amount = boundNumber{Number: l.Amount(), field: l.bind(l.Amount().Field)}
	l.amount.times, l.amount.over = l.amount.Factors()
	l.time = l.bind(l.Time().Field)
	for _, c := range l.Where {
		l.where = append(l.where, l.bind(mapping.Field{c.Path})...)
	}
}

func (l *layout) bind(paths mapping.Field) (bound field) {
	for _, path := range paths {
		bound = append(bound, slot(slices.Index(l.paths, path)))
	}
	return bound
}

func (l *layout) layOutValue() {
	isEvent := l.Envelope == mapping.Debezium
	for s, source := range l.sources {
		before := noSlot
		if isEvent {
			before = l.newSlot(source.Path)
		}
		switch _, inKey := mapping.InKey(source.Path); {
		case inKey && l.KeyInRecord:
			l.paths[s] = mapping.InRecord(source.Path)
			l.value = l.value.with(l.paths[s], slot(s))
		case inKey:
		case isEvent:
			l.value = l.value.with("before."+source.Path, before).with("after."+source.Path, slot(s))
		default:
			l.value = l.value.with(source.Path, slot(s))
		}
	}
	if isEvent {
		l.eventOp = l.newSlot("op")
		l.value = l.value.with("op", l.eventOp)
	}
}

func (l *layout) layOutKeys() {
	for s, source := range l.sources {
		if rest, inKey := mapping.InKey(source.Path); inKey && !l.KeyInRecord {
			l.key = l.key.with(rest, slot(s))
		}
	}
	if l.Mark == nil {
		return
	}
	l.wholeKey = l.newSlot(mapping.Key)
	l.tombstone = l.tombstone.with("", l.wholeKey)
	for _, s := range slices.Concat(l.ids[0].parts...) {
		path := l.sources[s].Path
		if rest, inKey := mapping.InKey(path); inKey {
			path = rest
		}
		if path != "" {
			l.tombstone = l.tombstone.with(path, s)
		}
	}
}

// inConnect returns a tree that finds the fields inside Connect's envelope.
// Debezium's events, whose own names cannot clash with it, may also come bare.
func (l *layout) inConnect(row *pathNode) *pathNode {
	if row == nil || l.Envelope == "" {
		return row
	}
	if l.connectSchema == noSlot {
		l.connectSchema, l.connectPayload = l.newSlot("schema"), l.newSlot("payload")
	}
	payload := &pathNode{name: "payload", slot: row.slot, children: row.children}
	if row == l.value {
		payload.slot = l.connectPayload
	}
	root := &pathNode{slot: row.slot, children: []*pathNode{{name: "schema", slot: l.connectSchema}, payload}}
	if l.Envelope == mapping.Debezium {
		root.children = append(root.children, row.children...)
	}
	return root
}
