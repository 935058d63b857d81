package config

import (
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// An Input is a topic to read.
type Input struct {
	Topic  string
	Format schemas.Format
	// Mapping has neither Edge nor Mark for native updates.
	mapping.Mapping
	File FileOptions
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

// HasEdges reports whether the input can insert edges, and so has a say in the watermark.
func (i *Input) HasEdges() bool { return i.Mark == nil }

// Timed returns an input whose mapping knows what the deployment demands of times.
func (c *Config) Timed(input Input) Input {
	input.Clock = mapping.Clock{Windowed: c.Window > 0, MaxSkew: c.MaxClockSkew}
	return input
}

// NewDecoder returns the decoder of an input's records.
func (c *Config) NewDecoder(input Input, registry *registry.Client) (*ingest.Decoder, error) {
	input = c.Timed(input)
	return ingest.NewDecoder(input.Format, &input.Mapping, registry)
}

// input returns where the input names its topic.
func (p *parser) input(s setting) (topic setting) {
	input := Input{Format: schemas.JSON}
	topic, mapped := s, s
	p.mapping(s, keys{
		"topic":      func(s setting) { input.Topic, topic = p.name(s, maxTopicLength), s },
		"format":     func(s setting) { input.Format = oneOf(p, s, schemas.JSON, schemas.Avro) },
		"edge":       func(s setting) { input.Edge, mapped = p.edge(s), s },
		"mark":       func(s setting) { input.Mark, mapped = p.mark(s), s },
		"where":      func(s setting) { input.Where = p.where(s) },
		"envelope":   func(s setting) { input.Envelope = oneOf(p, s, mapping.Connect, mapping.Debezium) },
		"key_format": func(s setting) { input.KeyFormat = oneOf(p, s, mapping.TextKey, mapping.JSONKey, mapping.AvroKey) },
		"file":       func(s setting) { input.File = p.fileOptions(s) },
	}, "topic")
	if err := input.Validate(); err != nil {
		p.fail(mapped, "%s: %v", s.name, err)
	}
	if _, taken := p.config.Input(input.Topic); taken {
		p.fail(topic, "the topic %s is already an input; list it once", input.Topic)
	}
	p.config.Inputs = append(p.config.Inputs, input)
	return topic
}
