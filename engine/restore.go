package engine

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/image"
	"github.com/hopstream/hopstream/engine/internal/window"
)

// ErrSnapshotFormat reports a snapshot that a later release wrote.
var ErrSnapshotFormat = image.ErrFormat

// Restore reads what a [Snapshot] wrote, and no byte more, into a loader that
// is still empty. After an error the loader must be closed.
func (l *Loader) Restore(r io.Reader) error {
	g := l.graph
	if g.version != 0 || g.vertices.Count() > 0 {
		return errors.New("a snapshot can only be restored into an empty loader")
	}
	in, header := image.NewReader(r)
	g.version, g.latest, g.watermark, g.window = Version(header.Version), header.Latest, header.Watermark, nil
	if header.Timed {
		g.window = g.newTimed()
	}
	ids := g.restoreVertices(in)
	g.restoreMarks(in, ids)
	edges, corrections := g.readEdges(in, ids, header.Edges)
	if err := in.Finish(); err != nil {
		return err
	}
	g.loadEdges(ids, edges)
	// A count may dip below 0 on the way to its sum, unless the gains come first.
	slices.SortFunc(corrections, func(a, b graph.Counted) int { return cmp.Compare(b.Count, a.Count) })
	for _, e := range corrections {
		if !g.edges.Add(e) {
			return fmt.Errorf("%w: the count of an edge is out of range", image.ErrDamaged)
		}
	}
	g.setWindow(l.config.Window)
	return nil
}

// restoreVertices returns their ids, by number.
func (g *Graph) restoreVertices(in *image.Reader) (ids []uint32) {
	const maxBirth = 1 << 53 // WCC holds one in a float64
	for in.More(image.Vertices) {
		name, birth := in.Vertex()
		if checkID("id", name) != nil || birth == 0 || birth > maxBirth || g.vertices.Lookup(name) != graph.None {
			in.Fail("a vertex is not valid")
			break
		}
		ids = append(ids, g.vertices.Restore(name, birth))
	}
	g.edges.Grow(g.vertices.Limit())
	return ids
}

func (g *Graph) restoreMarks(in *image.Reader, ids []uint32) {
	for in.More(image.Marks) {
		number, set, score := in.Mark()
		if int(number) >= len(ids) || checkID("set", set) != nil || checkScore(score) != nil {
			in.Fail("a mark is not valid")
			break
		}
		g.vertices.Mark(ids[number], set, withoutSign(score))
	}
}

// readEdges returns edges for loading in bulk, and the counts that are negative or large.
func (g *Graph) readEdges(in *image.Reader, ids []uint32, expected uint64) (edges []NumberedEdge, corrections []graph.Counted) {
	const maxInBulk = 4 // of equal edges; a correction costs about as much
	for in.More(image.Edges) {
		e := in.Edge()
		if int(max(e.Src, e.Dst)) >= len(ids) || checkWeight(e.Weight) != nil {
			in.Fail("an edge is not valid")
			break
		}
		count, weight := e.Extra, withoutSign(e.Weight)
		if g.window != nil {
			g.window.add(window.Edge{Src: ids[e.Src], Dst: ids[e.Dst], Weight: weight}, e.Extra)
			count = 1
		}
		for range min(count, maxInBulk) {
			if len(edges) == cap(edges) {
				edges = slices.Grow(edges, roomAfter(len(edges), expected))
			}
			edges, count = append(edges, NumberedEdge{e.Src, e.Dst, weight}), count-1
		}
		if count != 0 {
			corrections = append(corrections, graph.Counted{Src: ids[e.Src], Dst: ids[e.Dst], Weight: weight, Count: count})
		}
	}
	return edges, corrections
}

// roomAfter returns how many more edges to make room for. A damaged header may
// expect any number, so it is believed only as far as the edges bear it out.
func roomAfter(read int, expected uint64) int {
	const trust = 64
	total := expected + expected/16 // edges inserted during the snapshot are listed, and taken back
	for total > trust*uint64(read+1) {
		total /= trust / 2
	}
	return max(int(total)-read, read/4, 1)
}
