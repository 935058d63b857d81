package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/incremental"
	"github.com/hopstream/hopstream/engine/internal/window"
)

// updatesPerFlush is how often a load drops what it has no use for: the
// tickets of deletions that found nothing, and the ids of deleted vertices.
const updatesPerFlush = 1 << 15

// A Loader builds a graph in bulk, and computes its analyses once at the end.
// The values are those that applying the same updates one by one would give.
// It is for one goroutine.
type Loader struct {
	graph  *Graph
	config Config
}

// NewLoader starts an empty graph.
func NewLoader(config Config) (*Loader, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	config = config.withDefaults()
	return &Loader{graph: newGraph(config), config: config}, nil
}

// Load applies updates, each as a version. If one is not valid, it applies none.
func (l *Loader) Load(updates []Update) error {
	g := l.graph
	b, err := g.Prepare(updates)
	if err != nil {
		return err
	}
	for i := 0; i < len(b.ops); {
		i = g.execute(b, i)
		if g.version++; g.version%updatesPerFlush == 0 {
			g.edges.Flush()
			g.collectGarbage()
		}
	}
	return nil
}

// A NumberedEdge names its vertices by their places in a list.
type NumberedEdge struct {
	Src, Dst uint32
	Weight   float64
}

// LoadGraph inserts the vertices, in order, and then the edges among them, all
// as one version. It is several times faster than Load, as it looks each vertex
// up once and fills one list at a time. If anything is not valid, it
// inserts nothing. In a window the edges have the latest time loaded so far.
func (l *Loader) LoadGraph(vertices []string, edges []NumberedEdge) error {
	for i, e := range edges {
		if int(max(e.Src, e.Dst)) >= len(vertices) {
			return fmt.Errorf("edge %d: %w: there is no vertex number %d", i, ErrInvalidID, max(e.Src, e.Dst))
		}
		if err := checkWeight(e.Weight); err != nil {
			return fmt.Errorf("edge %d: %w", i, err)
		}
	}
	for i, name := range vertices {
		if err := checkID("its id", name); err != nil {
			return fmt.Errorf("vertex %d: %w", i, err)
		}
	}
	g, ids := l.graph, make([]uint32, len(vertices))
	for i, name := range vertices {
		if ids[i] = g.vertices.Lookup(name); !g.vertices.Exists(ids[i]) {
			ids[i] = g.createVertex(name, ids[i])
		}
	}
	g.loadEdges(ids, edges)
	for i := 0; g.window != nil && i < len(edges); i++ {
		g.window.add(window.Edge{Src: ids[edges[i].Src], Dst: ids[edges[i].Dst], Weight: withoutSign(edges[i].Weight)}, g.latest)
	}
	g.version++
	return nil
}

func (g *Graph) loadEdges(ids []uint32, edges []NumberedEdge) {
	for some := range slices.Chunk(edges, math.MaxInt32) {
		graph.Load(g.edges, ids, some)
	}
}

// Reconfigure does to the load what [Graph.Reconfigure] does, and makes no version.
func (l *Loader) Reconfigure(config Config) error {
	if err := config.validate(); err != nil {
		return err
	}
	l.config.Analyses, l.config.Window = slices.Clone(config.Analyses), config.Window
	l.graph.setWindow(config.Window)
	return nil
}

// Finish computes the analyses and returns the graph. The loader is then spent.
func (l *Loader) Finish() *Graph {
	g := l.graph
	l.graph = nil
	g.edges.Flush()
	analyses := make([]*analysis, len(l.config.Analyses))
	for i, nodes := range incremental.NewNodes(len(analyses)) {
		analyses[i] = g.newAnalysis(l.config.Analyses[i], nodes)
	}
	g.setAnalyses(analyses)
	g.versionWatermark = g.watermark
	g.published.Store(uint64(g.version))
	return g
}

// Close gives up the load. After Finish it does nothing.
func (l *Loader) Close() {
	if l.graph != nil {
		l.graph.Close()
	}
}
