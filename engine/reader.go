package engine

import (
	"errors"
	"fmt"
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
// It is safe for concurrent use. A read waits for the running epoch to end,
// and a long one lets further epochs in between.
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

// Oldest returns the first version that the reader can still read.
func (r *Reader) Oldest() Version {
	r.graph.mu.RLock()
	defer r.graph.mu.RUnlock()
	return r.oldest
}

// Close releases every version.
func (r *Reader) Close() {
	r.graph.mu.Lock()
	defer r.graph.mu.Unlock()
	delete(r.graph.readers, r)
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
