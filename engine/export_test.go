package engine

import (
	"time"

	"github.com/hopstream/hopstream/engine/internal/incremental"
)

// Forced makes every frontier take one mode, and tiny lists become hubs.
func (c Config) Forced(mode incremental.Mode, bucketSize int) Config {
	c.mode, c.bucketSize = mode, bucketSize
	return c
}

// Tiny makes the workers share the smallest frontier, and drain every few writes.
func (c Config) Tiny() Config {
	c.tiny = true
	return c
}

// WithClock replaces the scheduler's clock.
func (c Config) WithClock(now func() time.Time) Config {
	c.now = now
	return c
}

// Pausing has a snapshot call pause between its steps.
func (c Config) Pausing(pause func()) Config {
	c.pause = pause
	return c
}

// Footprint returns how many vertex ids and history entries the graph holds.
func (g *Graph) Footprint() (ids, history int) { return g.vertices.Limit(), g.history.Len() }
