// Package history is the history store: what each version changed, and for
// each vertex a chain from its newest change back to its oldest.
package history

import (
	"sort"

	"github.com/hopstream/hopstream/engine/internal/incremental"
	"github.com/hopstream/hopstream/engine/internal/slab"
)

// An Entry is a change of one vertex's value or parent in one analysis.
type Entry struct {
	Version  uint64
	Analysis int
	incremental.Delta
	previous uint64 // position of the vertex's entry before this one
}

// A Log holds entries in version order. Positions count entries for ever, so a
// chain needs no repair when its tail is released: it just ends before start.
type Log struct {
	pages      []*[slab.PageLen]Entry
	pool       slab.Pool[Entry]
	start, end uint64               // positions; start is that of pages[0][0]
	newest     []slab.Array[uint64] // by analysis, then vertex
}

// New returns an empty log for this many analyses.
func New(analyses int) *Log {
	// Position 0 lies before the start, and so means no entry.
	return &Log{start: slab.PageLen, end: slab.PageLen, newest: make([]slab.Array[uint64], analyses)}
}

func (l *Log) at(position uint64) *Entry {
	return slab.Element(l.pages[(position-l.start)/slab.PageLen], uint32(position))
}

// Len returns how many entries are kept.
func (l *Log) Len() int { return int(l.end - l.start) }

// Want adds to a prefetch what Append needs for a vertex.
func (l *Log) Want(prefetch *slab.Prefetch, analysis int, vertex uint32) {
	if newest := &l.newest[analysis]; int(vertex) < newest.Len() {
		slab.Want(prefetch, newest.At(vertex))
	}
}

// Append records a change. Versions must not go down.
func (l *Log) Append(version uint64, analysis int, delta *incremental.Delta) {
	if l.end%slab.PageLen == 0 {
		l.pages = append(l.pages, l.pool.Get())
	}
	l.newest[analysis].Grow(int(delta.Vertex) + 1)
	newest := l.newest[analysis].At(delta.Vertex)
	e := l.at(l.end)
	e.Version, e.Analysis, e.Delta, e.previous = version, analysis, *delta, *newest
	*newest = l.end
	l.end++
}

// Rewind turns the present state of a vertex into its state at a version.
func (l *Log) Rewind(state incremental.State, analysis int, vertex uint32, version uint64) incremental.State {
	if int(vertex) >= l.newest[analysis].Len() {
		return state
	}
	for p := *l.newest[analysis].At(vertex); p >= l.start && l.at(p).Version > version; p = l.at(p).previous {
		state = l.at(p).Old
	}
	return state
}

// Each calls visit with every entry of a version.
func (l *Log) Each(version uint64, visit func(*Entry)) {
	first := sort.Search(l.Len(), func(i int) bool { return l.at(l.start+uint64(i)).Version >= version })
	for p := l.start + uint64(first); p < l.end && l.at(p).Version == version; p++ {
		visit(l.at(p))
	}
}

// Release recycles the full pages that hold only versions before this one.
func (l *Log) Release(before uint64) {
	for l.Len() >= slab.PageLen && l.pages[0][slab.PageLen-1].Version < before {
		l.pool.Put(l.pages[0])
		l.pages = l.pages[1:]
		l.start += slab.PageLen
	}
}
