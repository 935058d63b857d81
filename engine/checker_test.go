package engine_test

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/oracle"
)

// A checker follows a graph version by version, and holds it against the oracle.
type checker struct {
	t        *testing.T
	graph    *engine.Graph
	reader   *engine.Reader
	oracle   *oracle.Graph
	vertices []string
	version  engine.Version
	folded   map[string]map[string]engine.Value // by analysis, then vertex
}

// newChecker starts from a graph that holds these updates.
func newChecker(t *testing.T, g *engine.Graph, vertices []string, loaded []engine.Update) *checker {
	c := &checker{
		t: t, graph: g, reader: g.NewReader(), oracle: oracle.New(), vertices: vertices,
		version: engine.Version(len(loaded)), folded: map[string]map[string]engine.Value{},
	}
	for _, u := range loaded {
		c.oracle.Apply(u)
	}
	for _, a := range allAnalyses() {
		c.folded[a.Name] = c.oracle.Values(algorithmOf(a.Name), roots)
		c.checkState(a.Name)
	}
	return c
}

func algorithmOf(analysis string) string {
	name, _, _ := strings.Cut(analysis, "/")
	return name
}

func (c *checker) check(u engine.Update, r engine.Receipt) {
	if c.version++; r.Version != c.version {
		c.t.Fatalf("got version %d, want %d", r.Version, c.version)
	}
	if effective := c.oracle.Apply(u); r.Noop == effective {
		c.t.Fatalf("version %d, %+v: Noop is %v", r.Version, u, r.Noop)
	}
	if !r.Unsafe && len(r.Changes) > 0 {
		c.t.Fatalf("version %d, %+v: safe, yet has changes", r.Version, u)
	}
	if stored := must(c.reader.Changes(r.Version)); !slices.Equal(stored, r.Changes) {
		c.t.Fatalf("version %d: the history has %v, the receipt %v", r.Version, stored, r.Changes)
	}
	c.fold(r.Changes)
	for analysis, got := range c.folded {
		if want := c.oracle.Values(algorithmOf(analysis), roots); !maps.Equal(got, want) {
			c.t.Fatalf("version %d, %+v, %s:\n got %v\nwant %v", r.Version, u, analysis, got, want)
		}
		c.checkState(analysis)
	}
}

func (c *checker) fold(changes []engine.Change) {
	seen := map[[2]string]bool{}
	for _, change := range changes {
		table, key := c.folded[change.Analysis], [2]string{change.Analysis, change.Vertex}
		if change.Old != table[change.Vertex] || change.Old == change.New || seen[key] {
			c.t.Fatalf("version %d: %+v is no net change from %v", c.version, change, table[change.Vertex])
		}
		seen[key] = true
		if table[change.Vertex] = change.New; !change.New.Valid {
			delete(table, change.Vertex)
		}
		via := must(c.reader.Parent(c.version, change.Analysis, change.Vertex)).Vertex
		if change.Analysis == "wcc" {
			via = ""
		}
		if change.Via != via {
			c.t.Fatalf("version %d: %+v should be via %q", c.version, change, via)
		}
	}
}

// checkState reads every vertex from the history, and checks its witness.
func (c *checker) checkState(analysis string) {
	values, parents := c.folded[analysis], map[string]engine.Parent{}
	for _, v := range c.vertices {
		if got := must(c.reader.Value(c.version, analysis, v)); got != values[v] {
			c.t.Fatalf("version %d: read %s of %s as %v, want %v", c.version, analysis, v, got, values[v])
		}
		parents[v] = must(c.reader.Parent(c.version, analysis, v))
		if !c.isWitness(analysis, v, parents[v]) {
			c.t.Fatalf("version %d: %+v is no witness of %s at %s", c.version, parents[v], analysis, v)
		}
	}
	for v := range parents {
		for steps := 0; v != ""; v = parents[v].Vertex {
			if steps++; steps > len(parents) {
				c.t.Fatalf("version %d: the parents of %s have a cycle: %v", c.version, analysis, parents)
			}
		}
	}
}

func (c *checker) isWitness(analysis, v string, p engine.Parent) bool {
	values, algorithm := c.folded[analysis], algorithmOf(analysis)
	own, linked := c.oracle.Marked(v, roots), c.oracle.HasEdge(p.Vertex, v, p.Weight)
	if algorithm == "wcc" {
		own, linked = values[v].Label == v, linked || c.oracle.HasEdge(v, p.Vertex, p.Weight)
	}
	if own || !values[v].Valid {
		return p == engine.Parent{}
	}
	return linked && oracle.Extend(algorithm, values[p.Vertex], p.Weight) == values[v]
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newGraph(t testing.TB, config engine.Config) *engine.Graph {
	if config.Analyses == nil {
		config.Analyses = allAnalyses()
	}
	g := must(engine.New(config))
	t.Cleanup(g.Close)
	return g
}
