package pipeline

import (
	"slices"
	"strings"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// engineConfig returns the settings of a graph that is loaded from the log. The
// logged analyses are the configured ones, or checkAnalyses refuses the take-over.
func (s *service) engineConfig(*store.Deployment) engine.Config { return s.cfg.EngineConfig() }

// analyses returns the configured definitions, as the log holds them.
func (s *service) analyses() (analyses []store.Analysis) {
	for _, a := range s.cfg.Analyses {
		analyses = append(analyses, store.Analysis{Name: a.Name, Algorithm: a.Algorithm, Roots: a.Roots})
	}
	slices.SortFunc(analyses, func(a, b store.Analysis) int { return strings.Compare(a.Name, b.Name) })
	return analyses
}

// checkAnalyses refuses a change that would make the results written so far
// wrong. A log that only admin commands have written to has no analyses.
func (s *service) checkAnalyses(stored *store.Deployment) error {
	if stored == nil || stored.Analyses == nil || slices.Equal(stored.Analyses, s.analyses()) {
		return nil
	}
	return kafka.Reset.Stopf("the results in topic %q are of the analyses %q, but the configuration has %q; put the analyses back, or, %s",
		s.cfg.ResultsTopic(), describe(stored.Analyses), describe(s.analyses()), cluster.StartOver)
}

func describe(analyses []store.Analysis) string {
	var descriptions []string
	for _, a := range analyses {
		description := a.Name + ": " + a.Algorithm
		if a.Roots != "" {
			description += " from " + a.Roots
		}
		descriptions = append(descriptions, description)
	}
	return strings.Join(descriptions, ", ")
}
