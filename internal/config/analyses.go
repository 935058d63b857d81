package config

import (
	"slices"

	"github.com/hopstream/hopstream/engine/algorithm"
)

// An Analysis is a built-in algorithm, by name, and the set of its roots.
type Analysis struct{ Name, Algorithm, Roots string }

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
