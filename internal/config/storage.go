package config

// maxSnapshotBytes is far above any log that a restart could replay in good time.
const maxSnapshotBytes = 1 << 40

// Storage says when snapshots are taken.
type Storage struct {
	// SnapshotBytes is how much the log grows from one snapshot to the next.
	// Zero makes it follow the size of the graph.
	SnapshotBytes int64
}

func (p *parser) storage(s setting) {
	p.mapping(s, keys{
		"snapshot_bytes": func(s setting) { p.config.Storage.SnapshotBytes = int64(p.integer(s, maxSnapshotBytes)) },
	})
}
