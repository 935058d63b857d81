// Package config reads the one YAML file that describes a deployment.
package config

import (
	"time"

	"github.com/hopstream/hopstream/schemas"
)

// A Config is a valid configuration, with its defaults filled in.
type Config struct {
	// Name is the consumer group, the transactional id and the prefix of our topics.
	Name           string
	DataDir        string
	Storage        Storage
	Kafka          Kafka
	SchemaRegistry SchemaRegistry
	HTTP           HTTP
	Inputs         []Input
	// Sets lists, by set, the vertices to mark at start.
	Sets     map[string][]string
	Analyses []Analysis
	Output   Output
	// Window is how long an edge stays in the graph, in event time. Zero is for ever.
	Window time.Duration
	// MaxClockSkew is how far ahead of the clock an edge's time may be. Zero is any.
	MaxClockSkew  time.Duration
	LatencyTarget time.Duration
	Engine        Engine
	// Algorithms are those that the binary has beside the built-in ones.
	Algorithms Algorithms
}

// Output describes the topics of results, alerts and values.
type Output struct {
	Format schemas.Format
	Emit   Emit
	// Values keeps the compacted topic of values.
	Values bool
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
