package config

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/hopstream/hopstream/engine"
)

// A Definition is the part of a configuration that decides the values and
// the alerts. The log keeps it as JSON, so the tags are part of a stored format.
type Definition struct {
	Analyses     []Analysis `json:"analyses"`
	WindowMillis int64      `json:"window_ms,omitempty"`
}

// Definition returns the configuration's own.
func (c *Config) Definition() Definition {
	return Definition{Analyses: c.Analyses, WindowMillis: c.Window.Milliseconds()}
}

// Window returns the length of the window, or 0.
func (d Definition) Window() time.Duration { return time.Duration(d.WindowMillis) * time.Millisecond }

// Equal does not mind the order of the analyses.
func (d Definition) Equal(other Definition) bool {
	for _, d := range []*Definition{&d, &other} {
		d.Analyses = slices.SortedFunc(slices.Values(d.Analyses), func(a, b Analysis) int { return strings.Compare(a.Name, b.Name) })
	}
	return reflect.DeepEqual(d, other)
}

// EngineConfig returns the settings of the graph.
func (c *Config) EngineConfig() engine.Config {
	config, _ := c.EngineConfigOf(c.Definition()) // Parse has checked the names
	return config
}

// EngineConfigOf is EngineConfig under another definition. It leaves out, and
// returns, the analyses whose algorithms this binary lacks.
func (c *Config) EngineConfigOf(d Definition) (config engine.Config, unknown []Analysis) {
	config = engine.Config{
		Window:         d.Window(),
		Workers:        c.Engine.Workers,
		LatencyTarget:  c.LatencyTarget,
		IndexThreshold: c.Engine.IndexThreshold,
	}
	for _, a := range d.Analyses {
		rules, known := c.algorithm(a.Algorithm)
		if !known {
			unknown = append(unknown, a)
			continue
		}
		config.Analyses = append(config.Analyses, engine.Analysis{
			Name: a.Name, Algorithm: rules, Roots: a.Roots,
			Direction: directions[a.Direction], Limit: a.Limit, StopAt: a.StopAt, Alert: a.Alert,
		})
	}
	return config, unknown
}

// MissingMarks returns the txn that marks the vertices of Sets which g has not
// marked, or false if there are none. Sets come by name, and their vertices as
// listed: the order decides the vertices' ages, and so the labels of wcc.
func (c *Config) MissingMarks(g *engine.Graph) (engine.Update, bool) {
	txn := engine.Update{Op: engine.Txn}
	for _, set := range slices.Sorted(maps.Keys(c.Sets)) {
		for _, vertex := range c.Sets[set] {
			if _, marked := g.Score(vertex, set); !marked {
				txn.Updates = append(txn.Updates, engine.Update{Op: engine.Mark, Vertex: vertex, Set: set, Score: 1})
			}
		}
	}
	return txn, len(txn.Updates) > 0
}
