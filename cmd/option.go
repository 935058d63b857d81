package cmd

import (
	"fmt"

	"github.com/hopstream/hopstream/engine/algorithm"
)

// An Option adds something to the commands of [Execute].
type Option struct{ apply func(*app) }

// WithAlgorithm lets a configuration name an algorithm of the program's own. It
// panics if the name is empty, or that of a built-in one.
//
// A deployment knows the algorithm only by this name. When what it computes
// changes, give it a new name, and keep the old one until the service has
// started once with the new.
func WithAlgorithm(name string, own algorithm.Algorithm) Option {
	if _, builtin := algorithm.ByName(name); builtin || name == "" || own == nil {
		panic(fmt.Sprintf("hopstream: WithAlgorithm(%q) needs an algorithm, and a name that no built-in one has", name))
	}
	return Option{func(a *app) { a.algorithms[name] = own }}
}
