package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/hopstream/hopstream/engine/internal/graph"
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
	config.Analyses = slices.Clone(config.Analyses)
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
// inserts nothing.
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
		ids[i] = g.ensure(name, g.vertices.Lookup(name))
	}
	for some := range slices.Chunk(edges, math.MaxInt32) {
		graph.Load(g.edges, ids, some)
	}
	g.version++
	return nil
}

// Finish computes the analyses and returns the graph. The loader is then spent.
func (l *Loader) Finish() *Graph {
	g := l.graph
	l.graph = nil
	g.edges.Grow(g.vertices.Limit())
	g.edges.Flush()
	for _, definition := range l.config.Analyses {
		g.addAnalysis(definition, &l.config)
	}
	g.loaded = g.version
	g.published.Store(uint64(g.version))
	return g
}

// Close gives up the load. After Finish it does nothing.
func (l *Loader) Close() {
	if l.graph != nil {
		l.graph.Close()
	}
}
