package vertices

import (
	"iter"
	"maps"
	"slices"
)

// A Copy reads the vertices that a table had when the copy began, while it
// changes. No id is recycled meanwhile, so names stay as they were.
type Copy struct {
	table  *Table
	exists []uint64
	marks  map[member]mark
	births map[uint32]uint64 // of those deleted since, which may be born again
}

// A Mark is a vertex's membership of a set.
type Mark struct {
	ID    uint32
	Set   string
	Score float64
}

// Copy begins a copy. One may be open at a time.
func (t *Table) Copy() *Copy {
	t.copying = &Copy{table: t, exists: slices.Clone(t.exists), marks: maps.Clone(t.byMember), births: map[uint32]uint64{}}
	return t.copying
}

// Close ends the copy.
func (c *Copy) Close() { c.table.copying = nil }

func (c *Copy) keepBirth(id uint32) {
	if c != nil && c.births[id] == 0 {
		c.births[id] = c.table.Birth(id)
	}
}

// Vertex returns a vertex as it was. The table must not change during the call.
func (c *Copy) Vertex(id uint32) (name string, birth uint64, existed bool) {
	if birth = c.births[id]; birth == 0 {
		birth = c.table.Birth(id)
	}
	return c.table.Name(id), birth, c.exists[id/64]&(1<<(id%64)) != 0
}

// Marks returns the marks as they were, in no order.
func (c *Copy) Marks() iter.Seq[Mark] {
	return func(yield func(Mark) bool) {
		for member, mark := range c.marks {
			if !yield(Mark{member.id, member.set, mark.score}) {
				return
			}
		}
	}
}

// Restore creates a vertex whose name is new, with the birth that it had in a copy.
func (t *Table) Restore(name string, birth uint64) uint32 {
	id := t.Create(name, 0)
	t.entries.At(id).birth, t.births = birth, max(t.births, birth)
	return id
}
