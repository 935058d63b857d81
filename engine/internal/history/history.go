// Package history is the history store: what each version changed, and for
// each vertex a chain from its newest change back to its oldest.
package history

import (
	"iter"
	"reflect"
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

// Reserve gives a new log the memory for an analysis's vertices now. The system
// takes milliseconds to provide it, which would hold up the first updates.
func (l *Log) Reserve(analysis, vertices int) {
	l.newest[analysis].Grow(vertices)
	for v := 0; v < vertices; v += slab.PageLen {
		*l.newest[analysis].At(uint32(v)) = 0
	}
}

func (l *Log) at(position uint64) *Entry {
	return slab.Element(l.pages[(position-l.start)/slab.PageLen], uint32(position))
}

// Len returns how many entries are kept.
func (l *Log) Len() int { return int(l.end - l.start) }

// Bytes returns the memory of the entries that are kept.
func (l *Log) Bytes() int { return l.Len() * int(reflect.TypeFor[Entry]().Size()) }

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

// Newest returns the position of a vertex's last entry.
func (l *Log) Newest(analysis int, vertex uint32) uint64 {
	if int(vertex) >= l.newest[analysis].Len() {
		return 0
	}
	return *l.newest[analysis].At(vertex)
}

// After returns the entry at a position if it is later than a version, and the
// position of the vertex's entry before it.
func (l *Log) After(position, version uint64) (e *Entry, previous uint64) {
	if position < l.start || l.at(position).Version <= version {
		return nil, 0
	}
	return l.at(position), l.at(position).previous
}

// Entries returns those of a version. The log may grow between two of them.
func (l *Log) Entries(version uint64) iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		first := sort.Search(l.Len(), func(i int) bool { return l.at(l.start+uint64(i)).Version >= version })
		for p := l.start + uint64(first); p < l.end && l.at(p).Version == version; p++ {
			if !yield(l.at(p)) {
				return
			}
		}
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
