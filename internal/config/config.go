// Package config reads the one YAML file that describes a deployment.
package config

import (
	"fmt"
	"slices"
	"time"

	"github.com/hopstream/hopstream/schemas"
)

// A Config is a valid configuration, with its defaults filled in.
type Config struct {
	// Name is the consumer group, the transactional id and the prefix of our topics.
	Name           string
	DataDir        string
	Kafka          Kafka
	SchemaRegistry SchemaRegistry
	HTTP           HTTP
	Inputs         []Input
	// Sets lists, by set, the vertices to mark at start.
	Sets          map[string][]string
	Analyses      []Analysis
	Output        Output
	LatencyTarget time.Duration
	Engine        Engine
}

// Kafka says how to reach the cluster.
type Kafka struct {
	Brokers        []string
	SessionTimeout time.Duration
}

// SchemaRegistry says how to reach the registry. The URL holds the user and
// the password, however they were given, so it must not be shown.
type SchemaRegistry struct{ URL string }

// HTTP says where to serve. An empty Listen serves nothing.
type HTTP struct{ Listen string }

// An Input is a topic to read.
type Input struct {
	Topic  string
	Format schemas.Format
	// Edge is nil for native updates.
	Edge *schemas.EdgeMapping
}

// An Analysis is a built-in algorithm, by name, and the set of its roots.
type Analysis struct{ Name, Algorithm, Roots string }

// Output describes the results topic.
type Output struct {
	Format schemas.Format
	Emit   Emit
}

// Emit says which versions get a result.
type Emit string

// The choices of Emit.
const (
	EmitAll     Emit = "all"
	EmitChanges Emit = "changes"
)

// Engine tunes the engine. Zero leaves the choice to it.
type Engine struct{ Workers, IndexThreshold int }

func defaults() *Config {
	return &Config{
		DataDir:        "./data",
		Kafka:          Kafka{Brokers: []string{"localhost:9092"}, SessionTimeout: 10 * time.Second},
		SchemaRegistry: SchemaRegistry{URL: "http://localhost:8081"},
		HTTP:           HTTP{Listen: "127.0.0.1:8080"},
		Output:         Output{Format: schemas.JSON, Emit: EmitAll},
		LatencyTarget:  20 * time.Millisecond,
	}
}

// ResultsTopic is where results go.
func (c *Config) ResultsTopic() string { return c.Name + ".results" }

// DeadLettersTopic is where rejected records go.
func (c *Config) DeadLettersTopic() string { return c.Name + ".dead-letters" }

// ChangelogTopic is where the log's frames are copied.
func (c *Config) ChangelogTopic() string { return c.Name + ".changelog" }

// ownsTopic reports whether the deployment writes a topic, or reserves its name.
func (c *Config) ownsTopic(topic string) bool {
	return slices.Contains([]string{
		c.ResultsTopic(), c.DeadLettersTopic(), c.ChangelogTopic(),
		c.Name + ".alerts", c.Name + ".values", c.Name + ".snapshots",
	}, topic)
}

// Input returns the input that reads a topic.
func (c *Config) Input(topic string) (Input, bool) {
	for _, input := range c.Inputs {
		if input.Topic == topic {
			return input, true
		}
	}
	return Input{}, false
}

// InputTopics lists the topics of the inputs, in order.
func (c *Config) InputTopics() []string {
	topics := make([]string, len(c.Inputs))
	for i, input := range c.Inputs {
		topics[i] = input.Topic
	}
	return topics
}

// LabelAnalyses names the analyses whose values are vertex ids, not numbers.
func (c *Config) LabelAnalyses() []string {
	var names []string
	for _, analysis := range c.Analyses {
		if analysis.Algorithm == wcc {
			names = append(names, analysis.Name)
		}
	}
	return names
}

// Warnings lists what is allowed, but is more likely a mistake.
func (c *Config) Warnings() []string {
	if slices.ContainsFunc(c.Inputs, func(input Input) bool { return input.Edge == nil }) {
		return nil // native updates can mark vertices
	}
	var warnings []string
	for _, a := range c.Analyses {
		if a.Roots != "" && len(c.Sets[a.Roots]) == 0 {
			warnings = append(warnings, fmt.Sprintf(
				"nothing adds to the set %q, the roots of %s; list its vertices under sets, or add an input of native updates",
				a.Roots, a.Name))
		}
	}
	return warnings
}
