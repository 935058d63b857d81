package config

// Storage says when snapshots are taken.
type Storage struct{}

func (p *parser) storage(s setting) { p.mapping(s, keys{}) }
