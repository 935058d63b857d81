package config

import (
	"maps"
	"slices"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

// EngineConfig returns the settings of the graph.
func (c *Config) EngineConfig() engine.Config {
	analyses := make([]engine.Analysis, len(c.Analyses))
	for i, a := range c.Analyses {
		builtin, _ := algorithm.ByName(a.Algorithm) // Parse has checked the name
		analyses[i] = engine.Analysis{Name: a.Name, Algorithm: builtin, Roots: a.Roots}
	}
	return engine.Config{
		Analyses:       analyses,
		Workers:        c.Engine.Workers,
		LatencyTarget:  c.LatencyTarget,
		IndexThreshold: c.Engine.IndexThreshold,
	}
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
