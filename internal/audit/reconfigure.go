package audit

import (
	"fmt"
	"maps"
	"slices"

	"github.com/hopstream/hopstream/engine"
)

// reconfigure is for a version with the cause config. One that has nothing to
// mark has changed a definition, and the topics do not hold the one before.
func (v *values) reconfigure() {
	if len(v.missingMarks()) == 0 { // or the graph is given up, and it cannot be told
		for _, name := range slices.Sorted(maps.Keys(v.suspicions)) {
			v.excuse(name)
		}
	}
	v.configure()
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

// computeAfterConfig excuses an analysis that the version has put right.
func (v *values) computeAfterConfig() {
	before := v.wrong
	v.compute()
	for _, name := range slices.Sorted(maps.Keys(before)) {
		if !v.wrong[name] {
			v.excuse(name)
		}
	}
}

// suspect notes a finding that a later change of the configuration may excuse.
func (v *values) suspect(name string, at Place, format string, args ...any) {
	if _, noted := v.suspicions[name]; !noted {
		v.suspicions[name] = Finding{WrongValue, at, fmt.Sprintf(format, args...)}
	}
}

func (v *values) excuse(name string) {
	delete(v.suspicions, name)
	v.report.skip("%s before version %d, which changed the configuration", name, v.version)
}

func (v *values) reportSuspicions() {
	for _, name := range slices.Sorted(maps.Keys(v.suspicions)) {
		v.report.find(WrongValue, v.suspicions[name].Place, "%s", v.suspicions[name].Message)
	}
}
