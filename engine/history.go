package engine

// OldestWithin returns what every reader must pass to [Reader.Release] for
// [Graph.HistoryBytes] to fall to about this many bytes, with the next epoch.
func (g *Graph) OldestWithin(bytes int) Version {
	g.mu.RLock()
	defer g.mu.RUnlock()
	return min(Version(g.history.OldestWithin(bytes)), g.version)
}
