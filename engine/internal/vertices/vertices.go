// Package vertices gives vertex names dense ids, and keeps their ages and marks.
package vertices

import (
	"math"
	"strings"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// A Table knows every vertex. Id 0 is no vertex, and its name is empty.
//
// A deleted vertex keeps its name and id until no reader can ask for a version
// in which it existed. So the history can speak of vertices by id alone.
type Table struct {
	marks
	names   names
	entries slab.Array[entry]
	exists  []uint64 // a bit per id: small enough to stay in cache

	limit      uint32 // every id is below it
	count      int
	births     uint64
	graves     []grave // oldest first
	free       []uint32
	generation uint64
	copying    *Copy // or nil
}

type entry struct {
	name  string
	birth uint64
}

type grave struct {
	id             uint32
	birth, version uint64
}

// New returns an empty table.
func New() *Table {
	t := &Table{marks: marks{map[member]mark{}, map[uint32][]string{}}}
	t.names.init()
	t.entries.Pool.Scanned = true
	t.newID()
	return t
}

// Count returns how many vertices exist.
func (t *Table) Count() int { return t.count }

// Limit returns a number above every id.
func (t *Table) Limit() int { return int(t.limit) }

// Generation changes whenever an id that Lookup returned may have lost its name.
func (t *Table) Generation() uint64 { return t.generation }

// Want adds a vertex's name and birth to a prefetch.
func (t *Table) Want(prefetch *slab.Prefetch, id uint32) { slab.Want(prefetch, t.entries.At(id)) }

// Name returns the name of an id.
func (t *Table) Name(id uint32) string { return t.entries.At(id).name }

// Birth returns a number that is lower for an older vertex.
func (t *Table) Birth(id uint32) uint64 { return t.entries.At(id).birth }

// Exists reports whether the vertex exists.
func (t *Table) Exists(id uint32) bool { return t.exists[id/64]&(1<<(id%64)) != 0 }

// Stands is Exists for what Lookup returned. Unless some deleted vertex still has
// its name, that spares a cache miss.
func (t *Table) Stands(id uint32) bool { return id != 0 && (len(t.graves) == 0 || t.Exists(id)) }

// Create makes a vertex that does not exist. The id is what Lookup returned for it.
func (t *Table) Create(name string, id uint32) uint32 {
	if id == 0 {
		id = t.newID()
		name = strings.Clone(name) // it may be a small part of a large buffer
		t.names.add(name, id)
		t.entries.At(id).name = name
	}
	t.births++
	t.entries.At(id).birth = t.births
	t.exists[id/64] |= 1 << (id % 64)
	t.count++
	return id
}

func (t *Table) newID() uint32 {
	if n := len(t.free); n > 0 {
		id := t.free[n-1]
		t.free = t.free[:n-1]
		return id
	}
	if t.limit == math.MaxInt32 {
		panic("hopstream: the graph has reached its limit of 2,147,483,646 vertices")
	}
	id := t.limit
	t.limit++
	t.entries.Grow(int(t.limit))
	if id%64 == 0 {
		t.exists = append(t.exists, 0)
	}
	return id
}

// Delete removes a vertex that exists, and its marks, at a version.
func (t *Table) Delete(id uint32, version uint64) {
	t.copying.keepBirth(id)
	t.exists[id/64] &^= 1 << (id % 64)
	t.count--
	t.unmarkAll(id)
	t.graves = append(t.graves, grave{id, t.Birth(id), version})
}

// Recycle frees the ids of the vertices deleted before a version. It waits for
// a fair number of them, as a new generation makes callers look names up again.
func (t *Table) Recycle(before uint64) {
	enough := min(1024, t.count/8)
	if t.copying != nil || len(t.graves) <= enough || t.graves[enough].version >= before {
		return
	}
	for ; len(t.graves) > 0 && t.graves[0].version < before; t.graves = t.graves[1:] {
		// A vertex that was created again has another birth.
		if g, e := t.graves[0], t.entries.At(t.graves[0].id); e.birth == g.birth {
			t.names.remove(e.name, g.id)
			*e = entry{}
			t.free = append(t.free, g.id)
		}
	}
	t.generation++
}
