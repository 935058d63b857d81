package engine

import "slices"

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
	const updatesPerFlush = 1 << 15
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

// Finish computes the analyses and returns the graph. The loader is then spent.
func (l *Loader) Finish() *Graph {
	g := l.graph
	l.graph = nil
	g.edges.Grow(g.vertices.Limit())
	g.edges.Flush()
	for _, definition := range l.config.Analyses {
		g.addAnalysis(definition, l.config.mode)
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
