package config

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

// An Analysis is an algorithm, by name, with its options. The log keeps it as
// JSON, so the tags are part of a stored format.
type Analysis struct {
	Name      string   `json:"name"`
	Algorithm string   `json:"algorithm"`
	Roots     string   `json:"roots,omitempty"`
	Direction string   `json:"direction,omitempty"` // empty for out
	Limit     *float64 `json:"limit,omitempty"`
	StopAt    string   `json:"stop_at,omitempty"`
	Alert     *float64 `json:"alert,omitempty"`
}

// Algorithms are those of a user's own binary, by their names in a configuration.
type Algorithms map[string]algorithm.Algorithm

var directions = map[string]engine.Direction{"": engine.Out, "in": engine.In, "both": engine.Both}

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

func (c *Config) algorithm(name string) (algorithm.Algorithm, bool) {
	if own, ok := c.Algorithms[name]; ok {
		return own, true
	}
	return algorithm.ByName(name)
}

func (p *parser) analysis(s setting) {
	var a Analysis
	p.mapping(s, keys{
		"name": func(s setting) { a.Name = p.name(s, maxNameLength) },
		"algorithm": func(s setting) {
			a.Algorithm = oneOf(p, s, append(algorithm.Names(), slices.Sorted(maps.Keys(p.config.Algorithms))...)...)
		},
		"roots":     func(s setting) { a.Roots = p.id(s) },
		"direction": func(s setting) { a.Direction = oneOf(p, s, "out", "in", "both") },
		"limit":     func(s setting) { a.Limit = new(p.level(s)) },
		"stop_at":   func(s setting) { a.StopAt = p.id(s) },
		"alert":     func(s setting) { a.Alert = new(p.level(s)) },
	}, "name", "algorithm")
	if p.mistake == nil {
		p.checkAnalysis(s, &a)
	}
	if a.Direction == "out" || a.Algorithm == wcc {
		a.Direction = "" // so that saying the default is no change of definition
	}
	p.config.Analyses = append(p.config.Analyses, a)
}

func (p *parser) checkAnalysis(s setting, a *Analysis) {
	_, builtin := algorithm.ByName(a.Algorithm)
	rules, _ := p.config.algorithm(a.Algorithm)
	switch {
	case slices.ContainsFunc(p.config.Analyses, func(other Analysis) bool { return other.Name == a.Name }):
		p.fail(p.child(s, "name"), "there is already an analysis %q; give each its own name", a.Name)
	case a.Algorithm == wcc:
		p.checkComponents(s, a)
	case builtin && a.Roots == "":
		p.fail(s, "the analysis %q needs roots; name the set that %s starts from, as in roots: watchlist", a.Name, a.Algorithm)
	case a.Algorithm == "bfs" || a.Algorithm == "sssp" || a.Algorithm == "reach":
		root := rules.InitVal(algorithm.Vertex{Root: true})
		for key, level := range map[string]*float64{"limit": a.Limit, "alert": a.Alert} {
			if level != nil && rules.NeedUpd(root, *level) {
				p.fail(p.child(s, key), "no value of %s is as good as %v, as a root has %v; correct the %s of %q", a.Algorithm, *level, root, key, a.Name)
			}
		}
	}
}

func (p *parser) checkComponents(s setting, a *Analysis) {
	switch {
	case a.Roots != "":
		p.fail(p.child(s, "roots"), "wcc has no roots; remove the key from the analysis %q", a.Name)
	case a.Limit != nil:
		p.fail(p.child(s, "limit"), "wcc has no limit; remove the key from the analysis %q, or keep hubs out with stop_at", a.Name)
	case a.Alert != nil && (*a.Alert < 1 || *a.Alert != math.Trunc(*a.Alert)):
		p.fail(p.child(s, "alert"), "the alert of wcc is a component's size; use a whole number, 1 or more")
	}
}

// child returns where a mapping has a key's value.
func (p *parser) child(s setting, name string) setting {
	found := s
	p.entries(s, func(key, value setting) {
		if key.Value == name {
			found = value
		}
	})
	return found
}

// level reads a value of an analysis.
func (p *parser) level(s setting) float64 {
	text := p.text(s)
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		p.fail(s, "%s is %q; use a finite number with no separators, as in 2 or 10000.5", s.name, text)
	}
	return x
}
