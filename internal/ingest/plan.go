package ingest

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hopstream/hopstream/internal/avro"
)

// A step says what to do with one value of a writer's schema. Names are
// matched once, when the steps are made, and not for every record.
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
	root   *pathNode
	native bool
	steps  map[place]*step
}

type place struct {
	typ  *avro.Type
	node *pathNode
}

// A plan is how to read the data of one writer's schema.
type plan struct {
	first *step
	typ   *avro.Type
}

func compile(t *avro.Type, root *pathNode, native bool) *plan {
	c := compiler{root: root, native: native, steps: map[place]*step{}}
	return &plan{c.step(t, root), t}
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
	case c.native && node.slot == updatesSlot && t.Kind == avro.Array:
		s.action, s.next = listUpdates, []*step{c.step(t.Items, c.root)}
	case t.Kind == avro.Record && !node.isLeaf():
		s.action, s.next = enter, c.fields(t, node)
	case node.slot != noSlot:
		s.action = fill
	case node == c.root:
		s.action = refuseRecord
	}
	return s
}

func (c *compiler) fields(record *avro.Type, parent *pathNode) []*step {
	steps := make([]*step, len(record.Fields))
	for _, node := range parent.children {
		if i := findField(record, node.avroName); i >= 0 && steps[i] == nil {
			steps[i] = c.step(record.Fields[i].Type, node)
		}
	}
	for i, field := range record.Fields {
		switch {
		case steps[i] != nil:
		case c.native:
			steps[i] = refuseUnlessNull(field.Name, field.Type)
		default:
			steps[i] = &step{action: skip, typ: field.Type}
		}
	}
	return steps
}

// findField also finds a field that was renamed, if it keeps its old name as an alias.
func findField(record *avro.Type, name string) int {
	if i := slices.IndexFunc(record.Fields, func(f avro.Field) bool { return f.Name == name }); i >= 0 {
		return i
	}
	return slices.IndexFunc(record.Fields, func(f avro.Field) bool { return slices.Contains(f.Aliases, name) })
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
