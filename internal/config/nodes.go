package config

import (
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/internal/printable"
)

const maxMessageBytes = 1024

// A parser walks the YAML tree, so that every value keeps its line and its
// exact text. It remembers the first mistake, and the later ones are dropped.
type parser struct {
	config  *Config
	marks   int // vertices listed in sets so far
	mistake *Error
}

// A setting is a node, and the dotted name that messages call it by.
type setting struct {
	*yaml.Node
	name string
}

// keys says how to read each key that a mapping may have.
type keys map[string]func(setting)

func (p *parser) fail(at setting, format string, args ...any) {
	if p.mistake == nil {
		p.mistake = &Error{Line: at.Line, Message: printable.Line(fmt.Sprintf(format, args...), maxMessageBytes)}
	}
}

func newSetting(node *yaml.Node, name string) setting {
	if node.Kind == yaml.AliasNode {
		node = node.Alias
	}
	return setting{node, name}
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.ShortTag() == "!!null" }

// entries visits the keys of a mapping in order. A null is an empty mapping.
func (p *parser) entries(s setting, visit func(key, value setting)) {
	if s.Kind != yaml.MappingNode && !isNull(s.Node) {
		p.fail(s, "%s must be a mapping; write it as key: value lines, with a space after each colon", s.name)
	}
	lines := map[string]int{}
	for i := 0; i < len(s.Content) && p.mistake == nil; i += 2 {
		key := newSetting(s.Content[i], "a key of "+s.name)
		if first, seen := lines[key.Value]; seen {
			p.fail(key, "the key %q is already on line %d; keep one of the two", key.Value, first)
		}
		lines[key.Value] = key.Line
		visit(key, newSetting(s.Content[i+1], strings.TrimPrefix(s.name+"."+key.Value, topLevel+".")))
	}
}

// mapping reads a mapping that has only known keys, and all the required ones.
func (p *parser) mapping(s setting, known keys, required ...string) {
	p.entries(s, func(key, value setting) {
		read, ok := known[key.Value]
		if !ok {
			p.fail(key, "unknown key %q in %s; remove it, or use one of: %s",
				key.Value, s.name, strings.Join(slices.Sorted(maps.Keys(known)), ", "))
			return
		}
		required = slices.DeleteFunc(required, func(name string) bool { return name == key.Value })
		read(value)
	})
	if len(required) > 0 {
		p.fail(s, "%s lacks the key %q; add it", s.name, required[0])
	}
}

// list visits the items of a sequence. A null is an empty sequence.
func (p *parser) list(s setting, visit func(item setting)) {
	if s.Kind != yaml.SequenceNode && !isNull(s.Node) {
		p.fail(s, "%s must be a list; write it as [a, b], or start each item's line with a dash", s.name)
	}
	for i := 0; i < len(s.Content) && p.mistake == nil; i++ {
		visit(newSetting(s.Content[i], fmt.Sprintf("%s[%d]", s.name, i)))
	}
}

// scalar returns a value as it was typed, with its variables expanded.
func (p *parser) scalar(s setting) string {
	switch {
	case s.Kind != yaml.ScalarNode:
		p.fail(s, "%s must be a single value; if it is one, put it in quotes", s.name)
	case isNull(s.Node):
		p.fail(s, "%s has no value; give it one, or remove it", s.name)
	case s.Style&yaml.TaggedStyle != 0 && s.ShortTag() != "!!str":
		p.fail(s, "%s starts with a YAML tag; remove it, or put the value in quotes", s.name)
	}
	return p.expand(s)
}

var (
	reference  = regexp.MustCompile(`\$\$\{|\$\{[^}]*\}?`)
	wellFormed = regexp.MustCompile(`^\$\{([A-Za-z_]\w*)\}$`)
)

// expand works on one parsed value, so a variable can never add YAML.
func (p *parser) expand(s setting) string {
	return reference.ReplaceAllStringFunc(s.Value, func(ref string) string {
		if ref == "$${" {
			return "${"
		}
		match := wellFormed.FindStringSubmatch(ref)
		if match == nil {
			p.fail(s, "%s has a malformed variable; write ${NAME}, or $${ for a plain ${", s.name)
			return ""
		}
		value, set := os.LookupEnv(match[1])
		if !set {
			p.fail(s, "%s needs the environment variable %s, which is not set; export it", s.name, match[1])
		}
		return value
	})
}

// text returns a scalar that is not empty.
func (p *parser) text(s setting) string {
	text := p.scalar(s)
	if text == "" {
		p.fail(s, "%s is empty; give it a value, or remove it", s.name)
	}
	return text
}

func oneOf[T ~string](p *parser, s setting, choices ...T) T {
	choice := T(p.text(s))
	if !slices.Contains(choices, choice) {
		names := make([]string, len(choices))
		for i := range choices {
			names[i] = string(choices[i])
		}
		p.fail(s, "%s is %q; use one of: %s", s.name, choice, strings.Join(names, ", "))
	}
	return choice
}

func (p *parser) boolean(s setting) bool { return oneOf(p, s, "true", "false") == "true" }

func (p *parser) integer(s setting, most int) int {
	text := p.text(s)
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 || n > most {
		p.fail(s, "%s is %q; use a whole number from 0 to %d", s.name, text, most)
	}
	return n
}

func (p *parser) duration(s setting, least, most time.Duration) time.Duration {
	text := p.text(s)
	d, err := time.ParseDuration(text)
	if err != nil || d < least || d > most {
		p.fail(s, "%s is %q; use a number with a unit (us, ms, s, m), from %v to %v", s.name, text, least, most)
	}
	return d
}
