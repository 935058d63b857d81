package pipeline

import (
	"errors"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// The graph always has the analyses and the window that the log names, so that
// every member holds the values that were committed. Only an owner changes them
// to those of its own file, with the first version of its term.

// definitionOf returns the logged definition, or the configured one if there is none.
func (s *service) definitionOf(d *store.Deployment) config.Definition {
	if !d.IsDefined() {
		return s.cfg.Definition()
	}
	return d.Definition
}

// engineConfig leaves out the analyses that this binary cannot compute. A standby
// still has the graph, and checkAlgorithms keeps it from going further.
func (s *service) engineConfig(d config.Definition) engine.Config {
	settings, _ := s.cfg.EngineConfigOf(d)
	return settings
}

// checkAlgorithms insists that the old table can be computed, to lead away from it.
func (r *replica) checkAlgorithms() error {
	if _, unknown := r.cfg.EngineConfigOf(r.definition); len(unknown) > 0 && r.graph.Version() > 0 {
		return kafka.Stopf("topic %q has results of the analysis %q, whose algorithm %q this binary lacks; "+
			"run a binary that has it, with the new configuration, until it has taken over once",
			r.cfg.ResultsTopic(), unknown[0].Name, unknown[0].Algorithm)
	}
	return nil
}

// redefine changes the graph's definition, with an update, as one version.
func (r *replica) redefine(d config.Definition, update *engine.Update) (engine.Receipt, error) {
	receipt, err := r.graph.Reconfigure(r.engineConfig(d), *update)
	if err != nil {
		return receipt, kafka.Stopf("change the analyses: %w", err)
	}
	r.definition = d
	r.view.Attach(r.graph, d.Analyses)
	r.log.Info("changed the analyses", "version", receipt.Version, "changes", len(receipt.Changes), "alerts", len(receipt.Alerts))
	return receipt, nil
}

// redefineEmpty replaces a graph at version 0, which has no table to lead away from.
func (r *replica) redefineEmpty(d config.Definition, at *store.Header) error {
	if r.graph.Version() > 0 || r.definition.Equal(d) {
		return nil
	}
	graph, err := engine.New(r.engineConfig(d))
	if err != nil {
		return kafka.Stopf("%w", err)
	}
	r.dropGraph()
	r.adopt(graph, d, at)
	return nil
}

// followDefinition takes up a frame's definition, and with it the first of its decoded updates.
func (r *replica) followDefinition(frame *store.Frame) error {
	if !frame.Deployment.IsDefined() {
		return nil
	}
	d := frame.Deployment.Definition
	if err := r.redefineEmpty(d, new(store.Header)); err != nil || r.definition.Equal(d) {
		return err
	}
	if len(r.decoded.Updates) == 0 {
		return errors.New("the analyses change without a version")
	}
	_, err := r.redefine(d, &r.decoded.Updates[0])
	r.decoded.Updates = r.decoded.Updates[1:]
	return err
}

// configure makes a version of what the configuration adds to the log, if anything.
func (a *applier) configure() (err error) {
	update, missing := engine.Update{Op: engine.Txn}, false
	if !a.marked.Load() { // only once, as a record may have unmarked one since
		update, missing = a.cfg.MissingMarks(a.graph)
	}
	update.Time = time.Now().UnixMilli()
	var receipt engine.Receipt
	switch own := a.cfg.Definition(); {
	case !a.definition.Equal(own):
		receipt, err = a.redefine(own, &update)
	case missing:
		if receipt, err = a.graph.Apply(update); err != nil {
			err = kafka.Stopf("mark the configured sets: %w", err)
		}
	default:
		return nil
	}
	if err != nil {
		return err
	}
	return a.addVersion(&receipt, &update, store.CauseConfig, nil)
}
