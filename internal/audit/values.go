package audit

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/oracle"
	"github.com/hopstream/hopstream/schemas"
)

// A table holds the values of one analysis that are not null, by vertex.
type table = map[string]engine.Value

// values folds the results, and holds them against a graph of its own.
type values struct {
	cfg      *config.Config
	report   *Report
	analyses map[string]engine.Analysis
	silence

	graph  *oracle.Graph // nil once an update is unknown
	folded map[string]table
	// partial is set if the folding did not begin with version 1.
	partial bool

	version    engine.Version // being folded
	at         Place
	changes    []engine.Change // of that version
	every, due engine.Version  // the interval asked for, and the next computation

	// raised holds the vertices whose alerts stand, by analysis. It is nil if they are not checked.
	raised map[string]map[string]bool

	// suspicions holds the first finding about each analysis, which a later
	// change of the configuration may explain.
	suspicions map[string]Finding
	// wrong names the analyses that were so at the last computation.
	wrong map[string]bool
}

func newValues(cfg *config.Config, report *Report, every, sessions int) *values {
	v := &values{
		cfg: cfg, report: report, graph: oracle.New(), analyses: map[string]engine.Analysis{}, folded: map[string]table{},
		every: engine.Version(every), suspicions: map[string]Finding{},
	}
	for _, analysis := range cfg.EngineConfig().Analyses {
		v.analyses[analysis.Name], v.folded[analysis.Name] = analysis, table{}
	}
	v.beginSilence(sessions)
	return v
}

// loseStart is for results that do not begin with version 1.
func (v *values) loseStart() {
	v.graph, v.partial = nil, true
	v.report.skip("the values, but that each change starts from the one before, as retention has deleted the oldest results")
}

// loseGraph is for a version whose update is unknown.
func (v *values) loseGraph(why string) {
	if v.graph != nil {
		v.graph = nil
		v.report.skip("the values from version %d on, but that each change starts from the one before: %s", v.version, why)
	}
}

// begin is called before a version's update is applied.
func (v *values) begin(r *schemas.Result, at Place) {
	if r.Cause == schemas.CauseConfig && v.version > 0 && !v.shuffled {
		v.compute()
	}
	v.version, v.at, v.changes = r.Version, at, nil
	if r.Cause == schemas.CauseConfig && v.sparse && !v.shuffled && r.Version > r.Previous+1 {
		v.loseGraph("its place among the records without a result is not recorded")
	}
	v.moveTime(r)
}

func (v *values) apply(update engine.Update) {
	if v.graph != nil {
		v.noteOrder(&update)
		v.graph.Apply(update)
	}
}

func (v *values) fold(r *schemas.Result, at Place) {
	v.version, v.at, v.changes = r.Version, at, append(v.changes, r.Changes...)
	for i := range r.Changes {
		v.foldChange(&r.Changes[i])
	}
}

// end is called once a version's changes and alerts are folded.
func (v *values) end(r *schemas.Result) {
	switch {
	case v.shuffled:
	case r.Cause == schemas.CauseConfig:
		v.computeAfterConfig()
	case r.Version >= v.due:
		v.compute()
	}
	v.checkVias()
}

// checkVias holds each change's parent against the graph and that parent's own value.
func (v *values) checkVias() {
	if v.graph == nil || v.shuffled {
		return
	}
	for _, c := range v.changes {
		if analysis, configured := v.analyses[c.Analysis]; configured && !v.graph.IsVia(analysis, v.folded[c.Analysis], &c) {
			via := engine.Value{Valid: c.Via != "", Label: c.Via}
			v.suspect(c.Analysis, v.at, "version %d makes %s of %q %s via %s, which does not give that value",
				v.version, c.Analysis, c.Vertex, spell(c.New), spell(via))
		}
	}
}

func (v *values) foldChange(c *engine.Change) {
	if v.folded[c.Analysis] == nil {
		v.folded[c.Analysis] = table{}
	}
	folded := v.folded[c.Analysis]
	if was, known := folded[c.Vertex]; c.Old == c.New || c.Old != was && (known || !v.partial) {
		v.report.find(WrongValue, v.at, "version %d changes %s of %q from %s to %s, and the results before it make that %s",
			v.version, c.Analysis, c.Vertex, spell(c.Old), spell(c.New), spell(was))
	}
	if folded[c.Vertex] = c.New; !c.New.Valid {
		delete(folded, c.Vertex)
	}
}

// compute holds each analysis against a computation from scratch.
func (v *values) compute() {
	v.wrong = map[string]bool{}
	size := 0
	for name, folded := range v.folded {
		size = max(size, len(folded))
		if !v.valuesAgree(name) || !v.alertsAgree(name) {
			v.wrong[name] = true
		}
	}
	if v.graph != nil {
		vertices, edges := v.graph.Size()
		size = vertices + edges
		v.report.Computations++
	}
	v.due = v.version + cmp.Or(v.every, engine.Version(size/2))
}

func (v *values) valuesAgree(name string) bool {
	want, known := v.fromScratch(name)
	folded := v.folded[name]
	if !known || maps.Equal(want, folded) {
		return true
	}
	vertices := slices.AppendSeq(slices.Collect(maps.Keys(want)), maps.Keys(folded))
	vertex := slices.Min(slices.DeleteFunc(vertices, func(vertex string) bool { return want[vertex] == folded[vertex] }))
	v.suspect(name, v.at, "at version %d the results make %s of %q %s, and a computation from scratch with this configuration gives %s",
		v.version, name, vertex, spell(folded[vertex]), spell(want[vertex]))
	return false
}

// fromScratch gives an analysis that is not configured no values.
func (v *values) fromScratch(name string) (_ table, known bool) {
	analysis, configured := v.analyses[name]
	switch {
	case v.graph == nil:
		return nil, false
	case !configured:
		return nil, true
	case !v.canKnow(analysis):
		return nil, false
	}
	return v.graph.Table(analysis), true
}

// finish checks the last version.
func (v *values) finish() {
	if v.version > 0 && v.endIsKnown() {
		v.compute()
	}
}

func spell(v engine.Value) string {
	switch {
	case !v.Valid:
		return "null"
	case v.Label != "":
		return strconv.Quote(v.Label)
	}
	return strconv.FormatFloat(v.Number, 'g', -1, 64)
}
