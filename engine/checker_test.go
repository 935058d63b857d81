package engine_test

import (
	"maps"
	"reflect"
	"slices"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/oracle"
)

type table = map[string]engine.Value

// A checker follows a graph version by version, and holds it against the oracle.
type checker struct {
	t        *testing.T
	graph    *engine.Graph
	reader   *engine.Reader
	oracle   *oracle.Graph
	analyses []engine.Analysis
	vertices []string
	version  engine.Version
	// What a downstream reader has folded, by analysis.
	values, alerts map[string]table
}

// newChecker starts from a graph that holds these updates.
func newChecker(t *testing.T, g *engine.Graph, config engine.Config, vertices []string, loaded []engine.Update) *checker {
	c := &checker{
		t: t, graph: g, reader: g.NewReader(), oracle: oracle.New(), analyses: config.Analyses, vertices: vertices,
		version: engine.Version(len(loaded)), values: map[string]table{}, alerts: map[string]table{},
	}
	c.oracle.SetWindow(config.Window)
	for _, u := range loaded {
		c.oracle.Apply(u)
	}
	for _, a := range c.analyses {
		c.values[a.Name] = c.oracle.Table(a)
		c.alerts[a.Name] = oracle.Alerts(a, c.values[a.Name])
		c.checkState(a)
	}
	return c
}

func (c *checker) check(u engine.Update, r engine.Receipt) {
	u.Watermark = r.Watermark
	if effective := c.oracle.Apply(u); r.Noop == effective {
		c.t.Fatalf("version %d, %+v: Noop is %v", r.Version, u, r.Noop)
	}
	if !r.Unsafe && len(r.Changes) > 0 {
		c.t.Fatalf("version %d, %+v: safe, yet has changes", r.Version, u)
	}
	if stored := must(c.reader.Changes(r.Version)); !slices.Equal(stored, r.Changes) {
		c.t.Fatalf("version %d: the history has %v, the receipt %v", r.Version, stored, r.Changes)
	}
	c.checkResults(u, r)
}

func (c *checker) reconfigure(config engine.Config, u engine.Update) engine.Receipt {
	receipt := must(c.graph.Reconfigure(config, u))
	c.analyses = config.Analyses
	c.oracle.SetWindow(config.Window)
	c.oracle.Apply(u)
	c.checkResults(u, receipt)
	return receipt
}

func (c *checker) checkResults(u engine.Update, r engine.Receipt) {
	if c.version++; r.Version != c.version {
		c.t.Fatalf("got version %d, want %d", r.Version, c.version)
	}
	c.foldChanges(r.Changes)
	c.foldAlerts(r.Alerts)
	for name := range c.values {
		if _, current := c.analysis(name); !current && len(c.values[name])+len(c.alerts[name]) > 0 {
			c.t.Fatalf("version %d: %s is gone, but left %v and the alerts %v", r.Version, name, c.values[name], c.alerts[name])
		}
	}
	for _, a := range c.analyses {
		want := c.oracle.Table(a)
		if got := c.values[a.Name]; !maps.Equal(got, want) {
			c.t.Fatalf("version %d, %+v, %s:\n got %v\nwant %v", r.Version, u, optionsOf(a), got, want)
		}
		// A value may change while its alert stays raised.
		anyValue := func(_, _ engine.Value) bool { return true }
		if got, want := c.alerts[a.Name], oracle.Alerts(a, want); !maps.EqualFunc(got, want, anyValue) {
			c.t.Fatalf("version %d, %+v, alerts of %s:\n got %v\nwant %v", r.Version, u, optionsOf(a), got, want)
		}
		c.checkState(a)
	}
}

func (c *checker) analysis(name string) (engine.Analysis, bool) {
	for _, a := range c.analyses {
		if a.Name == name {
			return a, true
		}
	}
	return engine.Analysis{}, false
}

func tableOf(tables map[string]table, analysis string) table {
	if tables[analysis] == nil {
		tables[analysis] = table{}
	}
	return tables[analysis]
}

func (c *checker) foldChanges(changes []engine.Change) {
	seen := map[[2]string]bool{}
	for _, change := range changes {
		values, key := tableOf(c.values, change.Analysis), [2]string{change.Analysis, change.Vertex}
		if change.Old != values[change.Vertex] || change.Old == change.New || seen[key] {
			c.t.Fatalf("version %d: %+v is no net change from %v", c.version, change, values[change.Vertex])
		}
		seen[key] = true
		if values[change.Vertex] = change.New; !change.New.Valid {
			delete(values, change.Vertex)
		}
		var via string
		if a, current := c.analysis(change.Analysis); current && !oracle.IsComponents(a) {
			via = must(c.reader.Parent(c.version, change.Analysis, change.Vertex)).Vertex
		}
		if change.Via != via {
			c.t.Fatalf("version %d: %+v should be via %q", c.version, change, via)
		}
	}
}

func (c *checker) foldAlerts(alerts []engine.Alert) {
	for _, alert := range alerts {
		raised, values := tableOf(c.alerts, alert.Analysis), tableOf(c.values, alert.Analysis)
		want := engine.Alert{Analysis: alert.Analysis, Vertex: alert.Vertex, Raised: !raised[alert.Vertex].Valid, Value: values[alert.Vertex]}
		if a, _ := c.analysis(alert.Analysis); oracle.IsComponents(a) {
			size := oracle.Sizes(values)[alert.Vertex]
			want.Value = engine.Value{Valid: size > 0, Number: float64(size)}
		} else if want.Raised {
			want.Path = must(c.reader.Path(c.version, a.Name, alert.Vertex))
		}
		if !reflect.DeepEqual(alert, want) {
			c.t.Fatalf("version %d: got the alert %+v, want %+v", c.version, alert, want)
		}
		if raised[alert.Vertex] = alert.Value; !alert.Raised {
			delete(raised, alert.Vertex)
		}
	}
}

// checkState reads every vertex from the history, and checks its witness.
func (c *checker) checkState(a engine.Analysis) {
	values := c.values[a.Name]
	for _, v := range c.vertices {
		if got := must(c.reader.Value(c.version, a.Name, v)); got != values[v] {
			c.t.Fatalf("version %d: read %s of %s as %v, want %v", c.version, a.Name, v, got, values[v])
		}
		path := must(c.reader.Path(c.version, a.Name, v))
		if path.Truncated || values[v].Valid != c.oracle.IsPath(a, path.Steps, values[v]) {
			c.t.Fatalf("version %d: %+v is no witness of %v at %s, in %s", c.version, path, values[v], v, optionsOf(a))
		}
	}
	if v := c.vertices[int(c.version)%len(c.vertices)]; oracle.IsComponents(a) {
		c.checkComponent(a.Name, v)
	}
}

func (c *checker) checkComponent(analysis, vertex string) {
	want, got := maps.Clone(c.values[analysis]), table{}
	label := want[vertex]
	maps.DeleteFunc(want, func(_ string, value engine.Value) bool { return value != label })
	err := c.reader.Members(c.version, analysis, vertex, func(member string) { got[member] = label })
	if size := must(c.reader.ComponentSize(c.version, analysis, vertex)); err != nil || size != len(want) || !maps.Equal(got, want) {
		c.t.Fatalf("version %d: the component of %s has %d members, %v (%v), want %v", c.version, vertex, size, got, err, want)
	}
}

func (c *checker) checkSize() {
	vertices, edges := c.graph.Size()
	if wantVertices, wantEdges := c.oracle.Size(); vertices != wantVertices || edges != wantEdges {
		c.t.Fatalf("the size is %d vertices and %d edges, want %d and %d", vertices, edges, wantVertices, wantEdges)
	}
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
