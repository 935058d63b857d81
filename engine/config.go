package engine

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/incremental"
)

const (
	maxWorkers            = 1024
	maxIndexThreshold     = 1024
	defaultIndexThreshold = 8
	defaultLatencyTarget  = 20 * time.Millisecond
)

// Config describes a graph. Zero fields take their defaults.
type Config struct {
	Analyses []Analysis
	// Window is how long an edge stays in the graph, by its Time, in whole
	// milliseconds. Zero is for ever. See [Graph.NewEdgeSession].
	Window time.Duration
	// Workers is how many cores to use, up to 1024. The default is GOMAXPROCS.
	Workers int
	// LatencyTarget is how long an update should wait at most for its version,
	// unless it is behind a backlog. The default is 20 ms.
	LatencyTarget time.Duration
	// IndexThreshold is the most edges that an adjacency list holds without an
	// index, up to 1024. A higher one saves memory and costs time. The default is
	// 8, and a lower one acts as that.
	IndexThreshold int

	// Tests set these, to reach on small graphs what only large ones do.
	mode       incremental.Mode
	tiny       bool
	bucketSize int
	now        func() time.Time
	pause      func() // between the steps of a snapshot
}

func (c Config) withDefaults() Config {
	c.Workers = cmp.Or(c.Workers, min(runtime.GOMAXPROCS(0), maxWorkers))
	c.LatencyTarget = cmp.Or(c.LatencyTarget, defaultLatencyTarget)
	c.IndexThreshold = cmp.Or(c.IndexThreshold, defaultIndexThreshold)
	c.bucketSize = cmp.Or(c.bucketSize, graph.MaxBucketSize)
	c.Analyses = slices.Clone(c.Analyses)
	if c.pause == nil {
		c.pause = runtime.Gosched
	}
	if c.now == nil {
		c.now = time.Now
	}
	return c
}

func (c Config) validate() error {
	switch {
	case c.Workers < 0 || c.Workers > maxWorkers:
		return fmt.Errorf("workers is %d; it must be from 1 to %d", c.Workers, maxWorkers)
	case c.IndexThreshold < 0 || c.IndexThreshold > maxIndexThreshold:
		return fmt.Errorf("the index threshold is %d; it must be from 1 to %d", c.IndexThreshold, maxIndexThreshold)
	case c.Window != 0 && c.Window < time.Millisecond:
		return fmt.Errorf("the window is %v; it must be 1ms or more", c.Window)
	case c.LatencyTarget < 0:
		return fmt.Errorf("the latency target is %v; it must be positive", c.LatencyTarget)
	}
	named := map[string]bool{}
	for i, a := range c.Analyses {
		switch {
		case a.Name == "":
			return fmt.Errorf("analysis %d has no name; give it one", i+1)
		case named[a.Name]:
			return fmt.Errorf("two analyses are named %q; rename one", a.Name)
		}
		if err := a.validate(); err != nil {
			return fmt.Errorf("analysis %q %w", a.Name, err)
		}
		named[a.Name] = true
	}
	return nil
}
