package audit

import (
	"fmt"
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
	every, due engine.Version // the interval asked for, and the next computation

	// mismatches holds each analysis's first. A later configuration may explain it.
	mismatches map[string]Finding
	// wrong names the analyses that were so at the last computation.
	wrong map[string]bool
}

func newValues(cfg *config.Config, report *Report, every, sessions int) *values {
	v := &values{
		cfg: cfg, report: report, graph: oracle.New(), analyses: map[string]engine.Analysis{}, folded: map[string]table{},
		every: engine.Version(every), mismatches: map[string]Finding{},
	}
	v.graph.SetWindow(cfg.Window)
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

// begin is called before the graph is brought to a version.
func (v *values) begin(r *schemas.Result) {
	if r.Cause == schemas.CauseConfig && v.version > 0 && !v.shuffled {
		v.compute()
	}
	v.version = r.Version
	if r.Cause == schemas.CauseConfig && v.sparse && !v.shuffled && r.Version > r.Previous+1 {
		v.loseGraph("its place among the records without a result is not recorded")
	}
}

func (v *values) apply(_ *schemas.Result, update engine.Update) {
	if v.graph != nil {
		v.noteOrder(&update)
		v.graph.Apply(update)
	}
}

// configure marks the vertices that the configuration lists.
func (v *values) configure() {
	for _, mark := range v.missingMarks() {
		v.graph.Apply(mark)
	}
}

func (v *values) missingMarks() (marks []engine.Update) {
	for _, set := range slices.Sorted(maps.Keys(v.cfg.Sets)) {
		for _, vertex := range v.cfg.Sets[set] {
			if v.graph != nil && !v.graph.Marked(vertex, set) {
				marks = append(marks, engine.Update{Op: engine.Mark, Vertex: vertex, Set: set, Score: 1})
			}
		}
	}
	return marks
}

func (v *values) fold(r *schemas.Result, at Place) {
	v.version, v.at = r.Version, at
	for i := range r.Changes {
		v.foldChange(&r.Changes[i])
	}
	switch {
	case r.Part < r.Parts, v.shuffled:
	case r.Cause == schemas.CauseConfig:
		v.computeAfterConfig()
	case r.Version >= v.due:
		v.compute()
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
	if v.graph == nil {
		return
	}
	v.report.Computations++
	v.wrong = map[string]bool{}
	for name, folded := range v.folded {
		if want, known := v.fromScratch(name); known && !maps.Equal(want, folded) {
			v.wrong[name] = true
			v.noteMismatch(name, want)
		}
	}
	if v.due = v.version + v.every; v.every == 0 {
		vertices, edges := v.graph.Size()
		v.due += engine.Version(vertices+edges) / 2
	}
}

// fromScratch gives an analysis that is not configured no values.
func (v *values) fromScratch(name string) (_ table, known bool) {
	analysis, configured := v.analyses[name]
	switch {
	case !configured:
		return nil, true
	case !v.canKnow(analysis):
		return nil, false
	}
	return v.graph.Table(analysis), true
}

// computeAfterConfig excuses an analysis that the version has put right. Until
// then it had another definition, which the topics do not hold.
func (v *values) computeAfterConfig() {
	before := v.wrong
	v.compute()
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if !v.wrong[name] {
			delete(v.mismatches, name)
			v.report.skip("the values of %s before version %d, which changed its configuration", name, v.version)
		}
	}
}

func (v *values) noteMismatch(name string, want table) {
	if _, noted := v.mismatches[name]; noted {
		return
	}
	folded := v.folded[name]
	vertices := slices.AppendSeq(slices.Collect(maps.Keys(want)), maps.Keys(folded))
	vertices = slices.DeleteFunc(vertices, func(vertex string) bool { return want[vertex] == folded[vertex] })
	vertex := slices.Min(vertices)
	v.mismatches[name] = Finding{WrongValue, v.at, fmt.Sprintf(
		"at version %d the results make %s of %q %s, and a computation from scratch with this configuration gives %s",
		v.version, name, vertex, spell(folded[vertex]), spell(want[vertex]))}
}

// finish checks the last version.
func (v *values) finish() {
	if v.version > 0 && v.endIsKnown() {
		v.compute()
	}
}

func (v *values) reportMismatches() {
	for _, name := range slices.Sorted(maps.Keys(v.mismatches)) {
		v.report.find(WrongValue, v.mismatches[name].Place, "%s", v.mismatches[name].Message)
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
