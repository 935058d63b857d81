package incremental

import (
	"math"

	"github.com/hopstream/hopstream/engine/algorithm"
)

// This file is about how far values travel: up to the limit, and not through a stop.

// lastValue returns a value that no edge can extend within the limit, or NaN. A
// vertex that has it is never scanned, be it a hub.
func lastValue(config *Config) float64 {
	if _, hops := config.Algorithm.(algorithm.BFS); hops && config.Limit != nil {
		return math.Floor(*config.Limit)
	}
	return math.NaN()
}

func (a *Analysis) isWithinLimit(value float64) bool {
	return a.Limit == nil || !a.kernel.NeedUpd(value, *a.Limit)
}

// passesOn reports whether a vertex may have children.
func (a *Analysis) passesOn(n *node) bool { return n.flags&silent == 0 && n.Value != a.last }

// standsAlone reports whether a vertex may have no parent either.
func (a *Analysis) standsAlone(n *node) bool { return a.Components && n.flags&silent != 0 }

// accepts reports whether a vertex may take a value from a neighbour.
func (a *Analysis) accepts(n *node, value float64) bool {
	return a.isWithinLimit(value) && !a.standsAlone(n)
}

// stopChanged takes note of whether v is a stop, and reports whether that leaves
// work for Repair. The vertex then starts afresh, which cuts off its children or
// makes it offer its value anew.
func (a *Analysis) stopChanged(v uint32) bool {
	n := a.nodes.at(v)
	if a.Stops == nil || a.Stops(v) == (n.flags&silent != 0) {
		return false
	}
	reached := a.Removing(v)
	n.flags ^= silent
	return reached
}
