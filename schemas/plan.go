package schemas

import (
	"fmt"
	"strings"

	"github.com/hopstream/hopstream/internal/avro"
)

// A step says what to do with one value of a writer's schema. The step for the
// whole record is the plan: names are matched once, not for every record.
type step struct {
	action action
	typ    *avro.Type
	slot   slot    // for fill and listUpdates
	name   string  // for refuseField
	next   []*step // by field, by branch, or the one for a list's items
}

type action uint8

const (
	skip         action = iota
	fill                // read the value into a slot
	enter               // take a record's fields in turn
	choose              // take one branch of a union
	listUpdates         // read the updates of a txn
	refuseField         // a field that native updates lack
	refuseRecord        // something else where the record should be
)

// A compiler makes one step for each pair of a type and a place. That ends on a
// recursive schema, and stays small on one that names a type many times.
type compiler struct {
	layout *layout
	steps  map[place]*step
}

type place struct {
	typ  *avro.Type
	node *pathNode
}

func compile(root *avro.Type, l *layout) *step {
	c := compiler{layout: l, steps: map[place]*step{}}
	return c.step(root, &l.root)
}

func (c *compiler) step(t *avro.Type, node *pathNode) *step {
	if s := c.steps[place{t, node}]; s != nil {
		return s
	}
	s := &step{typ: t, slot: node.slot}
	c.steps[place{t, node}] = s
	switch {
	case t.Kind == avro.Union:
		s.action = choose
		for _, branch := range t.Branches {
			s.next = append(s.next, c.step(branch, node))
		}
	case node.slot == updatesSlot && t.Kind == avro.Array:
		s.action, s.next = listUpdates, []*step{c.step(t.Items, &c.layout.root)}
	case node.isLeaf():
		s.action = fill
	case t.Kind == avro.Record:
		s.action = enter
		for _, field := range t.Fields {
			s.next = append(s.next, c.field(field, node))
		}
	case node == &c.layout.root:
		s.action = refuseRecord
	}
	return s
}

func (c *compiler) field(field avro.Field, parent *pathNode) *step {
	for _, node := range parent.children {
		if node.avroName == field.Name {
			return c.step(field.Type, node)
		}
	}
	if c.layout.native {
		return refuseUnlessNull(field.Name, field.Type)
	}
	return &step{action: skip, typ: field.Type}
}

func refuseUnlessNull(name string, t *avro.Type) *step {
	s := &step{action: refuseField, typ: t, name: name}
	switch t.Kind {
	case avro.Null:
		s.action = skip
	case avro.Union:
		s.action = choose
		for _, branch := range t.Branches {
			s.next = append(s.next, refuseUnlessNull(name, branch))
		}
	}
	return s
}

// avroName spells a step of a path as Avro allows, so that a mapping written
// for a file's columns ("From Address", 2) also serves an Avro topic.
func avroName(name string) string {
	var b strings.Builder
	if name == "" || (name[0] >= '0' && name[0] <= '9') {
		b.WriteByte('_')
	}
	for _, r := range name {
		switch {
		case r >= 'a' && r <= 'z', r >= 'A' && r <= 'Z', r >= '0' && r <= '9':
			b.WriteRune(r)
		case r <= '~':
			b.WriteByte('_')
		default:
			fmt.Fprintf(&b, "_u%04x", r)
		}
	}
	return b.String()
}
