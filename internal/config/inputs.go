package config

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/hopstream/hopstream/schemas"
)

// An Input is a topic to read.
type Input struct {
	Topic  string
	Format schemas.Format
	// Edge is nil for native updates.
	Edge *schemas.EdgeMapping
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

// input returns where the input names its topic.
func (p *parser) input(s setting) (topic setting) {
	input := Input{Format: schemas.JSON}
	topic = s
	p.mapping(s, keys{
		"topic":  func(s setting) { input.Topic, topic = p.name(s, maxTopicLength), s },
		"format": func(s setting) { input.Format = oneOf(p, s, schemas.JSON, schemas.Avro) },
		"edge":   func(s setting) { input.Edge = p.edge(s) },
	}, "topic")
	if _, taken := p.config.Input(input.Topic); taken {
		p.fail(topic, "the topic %s is already an input; list it once", input.Topic)
	}
	p.config.Inputs = append(p.config.Inputs, input)
	return topic
}

func (p *parser) edge(s setting) *schemas.EdgeMapping {
	var edge schemas.EdgeMapping
	p.mapping(s, keys{
		"src":    func(s setting) { edge.Src = p.path(s) },
		"dst":    func(s setting) { edge.Dst = p.path(s) },
		"weight": func(s setting) { edge.Weight = p.path(s) },
		"time":   func(s setting) { edge.Time = p.path(s) },
	})
	if err := edge.Validate(); err != nil {
		p.fail(s, "%s: %v", s.name, err)
	}
	return &edge
}

func (p *parser) path(s setting) string {
	path := p.id(s)
	if n, err := strconv.Atoi(path); err == nil && n < 1 {
		p.fail(s, "%s is column %d; count columns from 1", s.name, n)
	}
	return path
}

// HasEdges reports whether the input can insert edges, and so has a say in the watermark.
func (i *Input) HasEdges() bool { return true }

// NewDecoder returns the decoder of an input's records.
func (c *Config) NewDecoder(input Input, registry *schemas.Registry) (*schemas.Decoder, error) {
	return schemas.NewDecoder(input.Format, input.Edge, registry)
}
