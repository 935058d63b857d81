package config

import (
	"net"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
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
		"http":            func(s setting) { p.mapping(s, keys{"listen": p.listen}) },
		"inputs":          func(s setting) { p.filledList(s, func(item setting) { topics = append(topics, p.input(item)) }) },
		"sets":            p.sets,
		"analyses":        func(s setting) { p.filledList(s, p.analysis) },
		"output":          p.output,
		"latency_target":  func(s setting) { c.LatencyTarget = p.duration(s, time.Microsecond, time.Minute) },
		"engine":          p.engine,
	}, "name", "inputs", "analyses")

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

func (p *parser) kafka(s setting) {
	p.mapping(s, keys{
		"brokers":         p.brokers,
		"session_timeout": func(s setting) { p.config.Kafka.SessionTimeout = p.duration(s, 100*time.Millisecond, time.Hour) },
	})
}

// brokers also takes addresses joined by commas, as one variable holds them.
func (p *parser) brokers(s setting) {
	var brokers []string
	add := func(s setting) {
		for broker := range strings.SplitSeq(p.text(s), ",") {
			broker = strings.TrimSpace(broker)
			if host, port, ok := splitAddress(broker); !ok || host == "" || port == 0 {
				p.fail(s, "%s is not a broker's address; write host:port, as in localhost:9092", s.name)
			}
			brokers = append(brokers, broker)
		}
	}
	if s.Kind == yaml.ScalarNode {
		add(s)
	} else {
		p.filledList(s, add)
	}
	p.config.Kafka.Brokers = brokers
}

func splitAddress(address string) (host string, port uint64, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil || strings.ContainsAny(host, "/@ ") {
		return "", 0, false
	}
	port, err = strconv.ParseUint(digits, 10, 16)
	return host, port, err == nil
}

func (p *parser) listen(s setting) {
	address := p.scalar(s)
	if _, _, ok := splitAddress(address); !ok && address != "" {
		p.fail(s, `%s is %q; write host:port, as in 127.0.0.1:8080, or "" to serve nothing`, s.name, address)
	}
	p.config.HTTP.Listen = address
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

func (p *parser) analysis(s setting) {
	var a Analysis
	name, roots := s, s
	p.mapping(s, keys{
		"name":      func(s setting) { a.Name, name = p.name(s, maxNameLength), s },
		"algorithm": func(s setting) { a.Algorithm = oneOf(p, s, algorithm.Names()...) },
		"roots":     func(s setting) { a.Roots, roots = p.id(s), s },
	}, "name", "algorithm")
	switch {
	case slices.ContainsFunc(p.config.Analyses, func(other Analysis) bool { return other.Name == a.Name }):
		p.fail(name, "there is already an analysis %q; give each its own name", a.Name)
	case a.Algorithm == wcc && a.Roots != "":
		p.fail(roots, "wcc has no roots; remove the key from the analysis %q", a.Name)
	case a.Algorithm != wcc && a.Roots == "":
		p.fail(s, "the analysis %q needs roots; name the set that %s starts from, as in roots: watchlist", a.Name, a.Algorithm)
	}
	p.config.Analyses = append(p.config.Analyses, a)
}

func (p *parser) output(s setting) {
	p.mapping(s, keys{
		"format": func(s setting) { p.config.Output.Format = oneOf(p, s, schemas.JSON, schemas.Avro) },
		"emit":   func(s setting) { p.config.Output.Emit = oneOf(p, s, EmitAll, EmitChanges) },
	})
}

func (p *parser) engine(s setting) {
	p.mapping(s, keys{
		"workers":         func(s setting) { p.config.Engine.Workers = p.integer(s, maxWorkers) },
		"index_threshold": func(s setting) { p.config.Engine.IndexThreshold = p.integer(s, maxIndexThreshold) },
	})
}
