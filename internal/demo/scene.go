package demo

import (
	"slices"
	"time"

	"github.com/hopstream/hopstream/internal/config"
)

// closeHops is the alert of a demo whose configuration has none.
const closeHops = 2

// AlertOnCloseAccounts gives the first bfs an alert, unless some analysis has one.
func AlertOnCloseAccounts(cfg *config.Config) {
	i := slices.IndexFunc(cfg.Analyses, func(a config.Analysis) bool { return a.Algorithm == "bfs" })
	if i >= 0 && !slices.ContainsFunc(cfg.Analyses, func(a config.Analysis) bool { return a.Alert != nil }) {
		cfg.Analyses[i].Alert = new(float64(closeHops))
	}
}

// SetTheScene makes the default configuration fit the generated payments: a
// window that the backlog overflows, and the exchange.
func SetTheScene(cfg *config.Config) {
	cfg.Window, cfg.Sets = 10*time.Minute, map[string][]string{"exchanges": {exchange}}
}

// WatchSomeAccounts fills every set of roots that the configuration leaves
// empty, so that generated payments have something to come close to.
func WatchSomeAccounts(cfg *config.Config) {
	if cfg.Sets == nil {
		cfg.Sets = map[string][]string{}
	}
	for _, a := range cfg.Analyses {
		if a.Roots != "" && len(cfg.Sets[a.Roots]) == 0 {
			cfg.Sets[a.Roots] = []string{"watched-1", "watched-2", "watched-3"}
		}
	}
}

func watched(cfg *config.Config) (accounts []string) {
	for _, a := range cfg.Analyses {
		accounts = append(accounts, cfg.Sets[a.Roots]...)
	}
	slices.Sort(accounts)
	return slices.Compact(accounts)
}
