package engine

import (
	"errors"
	"fmt"

	"github.com/hopstream/hopstream/engine/internal/incremental"
)

// ErrNotComponents reports a question about components to an analysis other than WCC.
var ErrNotComponents = errors.New("the analysis has no components")

// Value returns the value of a vertex at a version.
func (r *Reader) Value(version Version, analysis, vertex string) (Value, error) {
	return read(r, version, analysis, func(at *reading) Value {
		return at.analysis.value(at.state(at.id(vertex)))
	})
}

// Parent returns the parent of a vertex at a version: any one of several that
// are equally good. It is zero if the value is null or the vertex's own. In
// WCC it is a neighbour, in either direction, on the way to the oldest vertex.
func (r *Reader) Parent(version Version, analysis, vertex string) (Parent, error) {
	return read(r, version, analysis, func(at *reading) Parent {
		return at.analysis.parent(at.state(at.id(vertex)))
	})
}

// Path follows the parents of a vertex at a version. It is empty if the value is null.
func (r *Reader) Path(version Version, analysis, vertex string) (Path, error) {
	return read(r, version, analysis, func(at *reading) Path { return at.analysis.path(at.id(vertex), at.state) })
}

// ComponentSize counts the vertices in that of a vertex, at a version of a WCC
// analysis. It is 0 if the vertex does not exist.
func (r *Reader) ComponentSize(version Version, analysis, vertex string) (int, error) {
	return read(r, version, analysis, func(at *reading) int { return at.size(at.state(at.id(vertex)).Origin) })
}

// Members calls visit with each vertex that ComponentSize counts, in no order.
// It takes time in proportion to the graph. visit must not use the graph.
func (r *Reader) Members(version Version, analysis, vertex string, visit func(member string)) error {
	_, err := read(r, version, analysis, func(at *reading) bool {
		origin := at.state(at.id(vertex)).Origin
		for v, left := uint32(0), at.size(origin); left > 0 && at.err == nil; v++ {
			if at.state(v).Origin == origin {
				visit(r.graph.vertices.Name(v))
				left--
			}
		}
		return true
	})
	return err
}

// Values calls visit with each value that is not null at a version, in no order.
// visit must not use the graph.
func (r *Reader) Values(version Version, analysis string, visit func(vertex string, value Value)) error {
	_, err := read(r, version, analysis, func(at *reading) bool {
		for v := uint32(0); int(v) < r.graph.vertices.Limit() && at.err == nil; v++ {
			if value := at.analysis.value(at.state(v)); value.Valid && at.err == nil {
				visit(r.graph.vertices.Name(v), value)
			}
		}
		return true
	})
	return err
}

// Changes returns the values that a version modified, as its receipt did.
func (r *Reader) Changes(version Version) ([]Change, error) {
	g := r.graph
	g.mu.RLock()
	defer g.mu.RUnlock()
	at := reading{reader: r, version: version, err: r.check(version)}
	if at.err != nil {
		return nil, at.err
	}
	if version > 0 && version == g.loaded {
		return nil, fmt.Errorf("%w: version %d was computed as a whole, without its changes", ErrReleased, version)
	}
	var changes []Change
	for e := range g.history.Entries(uint64(version)) {
		if e.Analysis < len(g.analyses) {
			changes = g.analyses[e.Analysis].appendChange(changes, &e.Delta)
		}
		if !at.step() {
			return nil, at.err
		}
	}
	return changes, nil
}

// A reading is one question about a version. It holds the graph's read lock.
type reading struct {
	reader   *Reader
	version  Version
	analysis *analysis
	steps    int
	err      error // after which the answer counts for nothing
}

func read[T any](r *Reader, version Version, analysis string, answer func(*reading) T) (result T, err error) {
	r.graph.mu.RLock()
	defer r.graph.mu.RUnlock()
	at := reading{reader: r, version: version}
	if at.analysis, err = r.graph.analysis(analysis); err != nil {
		return result, err
	}
	if at.err = r.check(version); at.err == nil {
		if found := answer(&at); at.err == nil {
			return found, nil
		}
	}
	return result, at.err
}

// step counts some work, and now and then lets a waiting epoch run. It reports
// whether the version can still be read.
func (at *reading) step() bool {
	const stepsAtOnce = 1 << 14
	if at.steps++; at.steps%stepsAtOnce == 0 && at.err == nil {
		at.reader.graph.mu.RUnlock()
		at.reader.graph.mu.RLock()
		at.err = at.reader.check(at.version)
	}
	return at.err == nil
}

func (at *reading) id(vertex string) uint32 { return at.reader.graph.vertices.Lookup(vertex) }

func (at *reading) state(v uint32) incremental.State {
	return at.rewind(at.analysis.State(v), at.analysis.index, v)
}

func (at *reading) size(origin uint32) int {
	if !at.analysis.labels {
		at.err = fmt.Errorf("%w: %q is not wcc", ErrNotComponents, at.analysis.definition.Name)
		return 0
	}
	return int(at.rewind(at.analysis.sizes.state(origin), at.reader.graph.sizesIndex(at.analysis), origin).Value)
}

// rewind turns the present state of a vertex into its state at the version.
func (at *reading) rewind(state incremental.State, index int, v uint32) incremental.State {
	if at.err != nil {
		return state
	}
	history := at.reader.graph.history
	for position := history.Newest(index, v); at.step(); {
		later, previous := history.After(position, uint64(at.version))
		if later == nil {
			break
		}
		state, position = later.Old, previous
	}
	return state
}
