package config

import (
	"cmp"
	"regexp"
	"time"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

const (
	topLevel = "the configuration"
	wcc      = "wcc"

	maxTopicLength    = 249 // Kafka's limit
	maxNameLength     = 200 // leaves room for the suffixes of our topics
	maxMarks          = 1_000_000
	maxWorkers        = 1024
	maxIndexThreshold = 1024
)

func (p *parser) root(node *yaml.Node) {
	c := p.config
	var topics []setting
	p.mapping(newSetting(node, topLevel), keys{
		"name":            func(s setting) { c.Name = p.name(s, maxNameLength) },
		"data_dir":        func(s setting) { c.DataDir = p.text(s) },
		"kafka":           p.kafka,
		"schema_registry": p.registry,
		"http":            p.http,
		"storage":         p.storage,
		"inputs":          func(s setting) { p.filledList(s, func(item setting) { topics = append(topics, p.input(item)) }) },
		"sets":            p.sets,
		"analyses":        func(s setting) { p.filledList(s, p.analysis) },
		"window":          func(s setting) { c.Window = p.span(s) },
		"max_clock_skew":  func(s setting) { c.MaxClockSkew = p.span(s) },
		"output":          p.output,
		"latency_target":  func(s setting) { c.LatencyTarget = p.duration(s, time.Microsecond, time.Minute) },
		"engine":          p.engine,
	}, "name", "inputs", "analyses")

	c.MaxClockSkew = cmp.Or(c.MaxClockSkew, c.defaultClockSkew())

	// The name may come after the inputs.
	for i, input := range c.Inputs {
		if c.ownsTopic(input.Topic) {
			p.fail(topics[i], "the topic %s is reserved for the output of %q; read another topic, or change name", input.Topic, c.Name)
		}
	}
}

func (p *parser) filledList(s setting, visit func(setting)) {
	if p.list(s, visit); len(s.Content) == 0 {
		p.fail(s, "%s is empty; list at least one", s.name)
	}
}

var nameCharacters = regexp.MustCompile(`^[A-Za-z0-9._-]+$`)

// name reads a name by Kafka's rule for topics.
func (p *parser) name(s setting, longest int) string {
	name := p.text(s)
	if !nameCharacters.MatchString(name) || name == "." || name == ".." || len(name) > longest {
		p.fail(s, "%s is %.300q; use up to %d ASCII letters, digits, dots, dashes and underscores", s.name, name, longest)
	}
	return name
}

// id reads text that can be a vertex id or a set's name.
func (p *parser) id(s setting) string {
	id := p.text(s)
	if len(id) > engine.MaxIDBytes || !utf8.ValidString(id) {
		p.fail(s, "%s is too long or not text; use up to %d bytes of UTF-8", s.name, engine.MaxIDBytes)
	}
	return id
}

func (p *parser) sets(s setting) {
	sets := map[string][]string{}
	p.entries(s, func(key, members setting) {
		name := p.id(key)
		if _, taken := sets[name]; taken {
			p.fail(key, "there is already a set %q; join the two lists", name)
		}
		sets[name] = p.members(members)
	})
	p.config.Sets = sets
}

// members lists each vertex once: watch lists joined from several sources repeat some.
func (p *parser) members(s setting) []string {
	var vertices []string
	listed := map[string]bool{}
	p.list(s, func(item setting) {
		if p.marks++; p.marks > maxMarks {
			p.fail(item, "sets has more than %d vertices; send the rest as mark updates", maxMarks)
		}
		if vertex := p.id(item); !listed[vertex] {
			listed[vertex] = true
			vertices = append(vertices, vertex)
		}
	})
	return vertices
}

func (p *parser) output(s setting) {
	p.mapping(s, keys{
		"format": func(s setting) { p.config.Output.Format = oneOf(p, s, schemas.JSON, schemas.Avro) },
		"emit":   func(s setting) { p.config.Output.Emit = oneOf(p, s, EmitAll, EmitChanges) },
		"values": func(s setting) { p.config.Output.Values = p.boolean(s) },
	})
}

func (p *parser) engine(s setting) {
	p.mapping(s, keys{
		"workers":         func(s setting) { p.config.Engine.Workers = p.integer(s, maxWorkers) },
		"index_threshold": func(s setting) { p.config.Engine.IndexThreshold = p.integer(s, maxIndexThreshold) },
	})
}
