package engine

import (
	"reflect"
	"slices"

	"github.com/hopstream/hopstream/engine/internal/incremental"
)

// Reconfigure gives the graph the Analyses and the Window of config, and applies
// an update, all as one version. An empty Txn will do for the update.
//
// The receipt leads from the old table of values and alerts to the new one, with
// analyses matched by name. Readers lose every version before it.
//
// Edges from before a graph had a window all count as having the latest time
// among them, so none expires early.
func (g *Graph) Reconfigure(config Config, u Update) (Receipt, error) {
	if err := config.validate(); err != nil {
		return Receipt{}, err
	}
	b, err := g.compile([]Update{u})
	if err != nil {
		return Receipt{}, err
	}
	g.mu.Lock()
	defer g.mu.Unlock()
	var e Epoch
	g.beginEpoch(&e)
	g.setWindow(config.Window)
	replaced := g.setAsideAllBut(config.Analyses)
	g.execute(b, 0)
	g.commit(nil)
	g.endEpoch()

	receipt := e.Receipts[0]
	receipt.Noop, receipt.Unsafe = false, true
	g.setAnalyses(g.succeed(replaced, config.Analyses, &receipt))
	return receipt, nil
}

// setAsideAllBut returns the analyses that the definitions change or drop. They
// see no more updates, and so keep the old table.
func (g *Graph) setAsideAllBut(definitions []Analysis) (replaced []*analysis) {
	var kept []*analysis
	for _, a := range g.analyses {
		if slices.ContainsFunc(definitions, func(d Analysis) bool { return reflect.DeepEqual(d, a.definition) }) {
			kept = append(kept, a)
		} else {
			replaced = append(replaced, a)
		}
	}
	g.setAnalyses(kept)
	return replaced
}

// succeed returns the analyses of the definitions. It computes those that the
// graph lacks, and adds to the receipt how they differ from the replaced ones.
func (g *Graph) succeed(replaced []*analysis, definitions []Analysis, receipt *Receipt) []*analysis {
	analyses := make([]*analysis, len(definitions))
	for i, definition := range definitions {
		if analyses[i] = named(g.analyses, definition.Name); analyses[i] == nil {
			analyses[i] = g.newAnalysis(definition, incremental.NewNodes(1)[0])
			g.compare(named(replaced, definition.Name), analyses[i], receipt)
		}
	}
	for _, old := range replaced {
		if named(analyses, old.definition.Name) == nil {
			g.compare(old, nil, receipt)
		}
	}
	return analyses
}

// compare adds to a receipt what leads from one analysis to another. One of them may be nil.
func (g *Graph) compare(old, now *analysis, receipt *Receipt) {
	if old != nil {
		old.Grow(g.vertices.Limit())
	}
	for v := range uint32(g.vertices.Limit()) {
		was, wasAlarming := old.status(v)
		is, isAlarming := now.status(v)
		switch {
		case was == is:
		case now == nil:
			receipt.Changes = append(receipt.Changes, Change{Analysis: old.definition.Name, Vertex: g.vertices.Name(v), Old: was})
		default:
			receipt.Changes = append(receipt.Changes, now.change(v, was, now.State(v)))
		}
		switch {
		case wasAlarming == isAlarming:
		case now == nil:
			receipt.Alerts = append(receipt.Alerts, Alert{Analysis: old.definition.Name, Vertex: g.vertices.Name(v)})
		default:
			receipt.Alerts = append(receipt.Alerts, now.alert(v))
		}
	}
}

// status takes a nil analysis for one that has no values.
func (a *analysis) status(v uint32) (value Value, alarming bool) {
	if a == nil {
		return Value{}, false
	}
	return a.value(a.State(v)), a.isAlarming(a.watched(v))
}
