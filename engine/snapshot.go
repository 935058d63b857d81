package engine

import (
	"io"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/image"
	"github.com/hopstream/hopstream/engine/internal/vertices"
	"github.com/hopstream/hopstream/engine/internal/window"
)

// A Snapshot is a graph as it was at one version: its vertices with their ages
// and marks, its edges and, in a window, their times. It has no results, as
// [Loader.Restore] and Finish compute them again.
type Snapshot struct {
	graph    *Graph
	header   image.Header
	limit    int // of the vertex ids
	step     int // how many vertices or edges are read between two epochs
	vertices *vertices.Copy
	// One of these has the edges.
	edges *graph.Copy
	times *window.Queue

	numbers []uint32 // by id: one more than the vertex's number in the image, or 0
}

// Snapshot begins a snapshot of the current version. Updates go on while it is
// written. One may be open at a time.
func (g *Graph) Snapshot() *Snapshot {
	g.mu.Lock()
	defer g.mu.Unlock()
	s := &Snapshot{
		graph: g, limit: g.vertices.Limit(), step: 1 << 15, vertices: g.vertices.Copy(),
		header: image.Header{
			Version: uint64(g.version), Latest: g.latest, Watermark: g.versionWatermark, Timed: g.window != nil, Edges: uint64(g.edges.Edges()),
		},
	}
	if g.config.tiny {
		s.step = 2
	}
	if s.header.Timed {
		s.times = g.window.queue.Clone()
	} else {
		s.edges = g.edges.Copy(s.limit)
	}
	return s
}

// Version returns the version that the snapshot holds.
func (s *Snapshot) Version() Version { return Version(s.header.Version) }

// WriteTo writes the snapshot, once. It holds updates up for about a
// millisecond at a time, and never while it waits for w. The bytes carry a
// format version, and no checksum.
func (s *Snapshot) WriteTo(w io.Writer) (int64, error) {
	out := image.NewWriter(w, s.header)
	s.writeVertices(out)
	for mark := range s.vertices.Marks() {
		out.Mark(s.numbers[mark.ID]-1, mark.Set, mark.Score)
	}
	if s.header.Timed {
		s.writeTimedEdges(out)
	} else {
		s.writeEdges(out)
	}
	return out.Finish()
}

// Close ends the snapshot, whether it was written or not.
func (s *Snapshot) Close() {
	s.graph.mu.Lock()
	defer s.graph.mu.Unlock()
	if s.edges != nil {
		s.edges.Close()
	}
	if s.vertices != nil {
		s.vertices.Close()
	}
	s.vertices, s.edges, s.times, s.numbers = nil, nil, nil, nil
}

func (s *Snapshot) writeVertices(out *image.Writer) {
	type vertex struct {
		name  string
		birth uint64
	}
	s.numbers = make([]uint32, s.limit)
	var some []vertex
	for id, count := 0, uint32(0); id < s.limit && out.Err() == nil; some = some[:0] {
		s.graph.mu.RLock()
		for end := min(id+s.step, s.limit); id < end; id++ {
			if name, birth, existed := s.vertices.Vertex(uint32(id)); existed {
				count++
				some, s.numbers[id] = append(some, vertex{name, birth}), count
			}
		}
		s.graph.mu.RUnlock()
		for _, v := range some {
			out.Vertex(v.name, v.birth)
		}
		s.graph.config.pause()
	}
}

func (s *Snapshot) writeEdges(out *image.Writer) {
	var some []graph.Counted
	for more := true; more && out.Err() == nil; {
		s.graph.mu.RLock()
		some, more = s.edges.Next(some[:0], s.step)
		s.graph.mu.RUnlock()
		for _, e := range some {
			s.writeEdge(out, e.Src, e.Dst, e.Weight, e.Count)
		}
		s.graph.config.pause()
	}
}

func (s *Snapshot) writeTimedEdges(out *image.Writer) {
	written := 0
	for e := range s.times.Drain() {
		s.writeEdge(out, e.Src, e.Dst, e.Weight, e.Time)
		if written++; written%s.step != 0 {
			continue
		}
		if s.graph.config.pause(); out.Err() != nil {
			return
		}
	}
}

// writeEdge leaves out the edges of vertices that came later.
func (s *Snapshot) writeEdge(out *image.Writer, src, dst uint32, weight float64, extra int64) {
	if int(max(src, dst)) < s.limit && s.numbers[src] != 0 && s.numbers[dst] != 0 {
		out.Edge(image.Edge{Src: s.numbers[src] - 1, Dst: s.numbers[dst] - 1, Weight: weight, Extra: extra})
	}
}
