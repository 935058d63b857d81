package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hopstream/hopstream/internal/mapping"
)

// Warnings lists what is allowed, but is more likely a mistake.
func (c *Config) Warnings() (warnings []string) {
	for _, a := range c.Analyses {
		for _, use := range [...]struct{ set, role string }{{a.Roots, "roots"}, {a.StopAt, "stops"}} {
			if use.set != "" && !c.canFill(use.set) {
				warnings = append(warnings, fmt.Sprintf(
					"nothing adds to the set %q, the %s of %s; list its vertices under sets, or add an input of marks or of native updates",
					use.set, use.role, a.Name))
			}
		}
		if rules, _ := c.algorithm(a.Algorithm); a.Limit != nil && a.Alert != nil && rules.NeedUpd(*a.Alert, *a.Limit) {
			warnings = append(warnings, fmt.Sprintf("%s has no value beyond its limit of %v, so its alert of %v acts as that; widen the limit", a.Name, *a.Limit, *a.Alert))
		}
	}
	for _, set := range slices.Sorted(maps.Keys(c.Sets)) {
		if i := slices.IndexFunc(c.Sets[set], func(id string) bool { return !c.canSpell(id) }); i >= 0 {
			warnings = append(warnings, fmt.Sprintf(
				"no edge can have the id %q of the set %q, as the mappings give ids another case or prefix; write it as they do", c.Sets[set][i], set))
		}
	}
	return warnings
}

func (c *Config) canFill(set string) bool {
	return len(c.Sets[set]) > 0 || slices.ContainsFunc(c.Inputs, func(input Input) bool {
		return input.IsNative() || input.Mark != nil && input.Mark.Set == set
	})
}

// canSpell reports whether some input could give an edge's end this id.
func (c *Config) canSpell(vertex string) bool {
	return slices.ContainsFunc(c.Inputs, func(input Input) bool {
		return input.IsNative() || input.Edge != nil && slices.ContainsFunc(input.IDs(), func(id *mapping.ID) bool {
			rest, prefixed := strings.CutPrefix(vertex, id.Prefix)
			return prefixed && (id.Case != mapping.Lower || rest == strings.ToLower(rest)) && (id.Case != mapping.Upper || rest == strings.ToUpper(rest))
		})
	})
}
