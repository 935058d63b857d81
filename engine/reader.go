package engine

import (
	"errors"
	"fmt"

	"github.com/hopstream/hopstream/engine/internal/history"
	"github.com/hopstream/hopstream/engine/internal/incremental"
)

// Why a version cannot be read, for errors.Is.
var (
	ErrReleased      = errors.New("the version has been released")
	ErrFutureVersion = errors.New("the version does not exist yet")
)

// A Reader reads results as they were at a version. The graph keeps history
// back to the oldest version that an open reader has not released, so a reader
// must call Release as it moves on, and Close when it is done.
//
// It is safe for concurrent use. A read waits for the running epoch to end.
type Reader struct {
	graph  *Graph
	oldest Version // guarded by graph.mu
}

// NewReader returns a reader of the current version and all later ones.
func (g *Graph) NewReader() *Reader {
	g.mu.Lock()
	defer g.mu.Unlock()
	r := &Reader{graph: g, oldest: g.version}
	g.readers[r] = struct{}{}
	return r
}

// Release gives up the versions before this one. The current one always stays.
func (r *Reader) Release(before Version) {
	r.graph.mu.Lock()
	defer r.graph.mu.Unlock()
	r.oldest = max(r.oldest, min(before, r.graph.version))
}

// Close releases every version.
func (r *Reader) Close() {
	r.graph.mu.Lock()
	defer r.graph.mu.Unlock()
	delete(r.graph.readers, r)
}

// Value returns the value of a vertex at a version.
func (r *Reader) Value(version Version, analysis, vertex string) (Value, error) {
	r.graph.mu.RLock()
	defer r.graph.mu.RUnlock()
	a, state, err := r.state(version, analysis, vertex)
	if err != nil {
		return Value{}, err
	}
	return a.value(state), nil
}

// Parent returns the parent of a vertex at a version: any one of several that
// are equally good. It is zero if the value is null or the vertex's own. In
// WCC it is a neighbour, in either direction, on the way to the oldest vertex.
func (r *Reader) Parent(version Version, analysis, vertex string) (Parent, error) {
	r.graph.mu.RLock()
	defer r.graph.mu.RUnlock()
	a, state, err := r.state(version, analysis, vertex)
	if err != nil {
		return Parent{}, err
	}
	return a.parent(state), nil
}

// Changes returns the values that a version modified, as its receipt did.
func (r *Reader) Changes(version Version) ([]Change, error) {
	g := r.graph
	g.mu.RLock()
	defer g.mu.RUnlock()
	if err := r.check(version); err != nil {
		return nil, err
	}
	if version > 0 && version == g.loaded {
		return nil, fmt.Errorf("%w: version %d was loaded in bulk, without its changes", ErrReleased, version)
	}
	var changes []Change
	g.history.Each(uint64(version), func(e *history.Entry) {
		changes = g.analyses[e.Analysis].appendChange(changes, &e.Delta)
	})
	return changes, nil
}

func (r *Reader) state(version Version, name, vertex string) (*analysis, incremental.State, error) {
	g := r.graph
	a, err := g.analysis(name)
	if err == nil {
		err = r.check(version)
	}
	if err != nil {
		return nil, incremental.State{}, err
	}
	v := g.vertices.Lookup(vertex)
	return a, g.history.Rewind(a.State(v), a.index, v, uint64(version)), nil
}

func (r *Reader) check(version Version) error {
	_, open := r.graph.readers[r]
	switch {
	case !open:
		return fmt.Errorf("%w: the reader is closed", ErrReleased)
	case version < r.oldest:
		return fmt.Errorf("%w: %d is before the reader's oldest, %d", ErrReleased, version, r.oldest)
	case version > r.graph.version:
		return fmt.Errorf("%w: %d is after the current one, %d", ErrFutureVersion, version, r.graph.version)
	}
	return nil
}

// collectGarbage recycles the history and the vertex ids that no reader needs.
func (g *Graph) collectGarbage() {
	oldest := g.version
	for r := range g.readers {
		oldest = min(oldest, r.oldest)
	}
	g.history.Release(uint64(oldest))
	g.vertices.Recycle(uint64(oldest))
}
