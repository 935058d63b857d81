package config

import "slices"

// ResultsTopic is where results go.
func (c *Config) ResultsTopic() string { return c.Name + ".results" }

// DeadLettersTopic is where rejected records go.
func (c *Config) DeadLettersTopic() string { return c.Name + ".dead-letters" }

// ChangelogTopic is where the log's frames are copied.
func (c *Config) ChangelogTopic() string { return c.Name + ".changelog" }

// SnapshotsTopic is where snapshots are copied.
func (c *Config) SnapshotsTopic() string { return c.Name + ".snapshots" }

// AlertsTopic is where alerts go.
func (c *Config) AlertsTopic() string { return c.Name + ".alerts" }

// ValuesTopic is the compacted table of values.
func (c *Config) ValuesTopic() string { return c.Name + ".values" }

// ResentTopic remembers which dead letters have been sent again.
func (c *Config) ResentTopic() string { return c.Name + ".resent" }

// OwnTopics are the topics that the service writes, or may write.
func (c *Config) OwnTopics() []string {
	return []string{c.ResultsTopic(), c.DeadLettersTopic(), c.ChangelogTopic(), c.SnapshotsTopic(), c.AlertsTopic(), c.ValuesTopic()}
}

// ownsTopic reports whether the deployment writes a topic, or reserves its name.
func (c *Config) ownsTopic(topic string) bool {
	return slices.Contains(c.OwnTopics(), topic) || topic == c.ResentTopic()
}
