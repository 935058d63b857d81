package audit

import (
	"slices"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/internal/config"
)

// silence is what is known of the versions without a result, under emit: changes.
//
// In a single partition their order is that of the records, so all values can
// be checked. With several it is lost. The last version's values can then still
// be checked if the order makes no difference to them.
type silence struct {
	sparse bool
	// shuffled is set if the graph gets its updates in another order than their versions'.
	shuffled bool
	// orderMatters is set once something has been deleted, or the input's end is unknown.
	orderMatters bool
	// silentRecords counts those without a result, and unexplained the silent versions beyond them.
	silentRecords, unexplained int64
}

func (v *values) beginSilence(sessions int) {
	if v.sparse = v.cfg.Output.Emit == config.EmitChanges; !v.sparse {
		return
	}
	v.report.skip("that each record without a result has exactly one version, as emit is changes")
	v.configure() // that version may be silent too
	if v.shuffled = sessions > 1; v.shuffled {
		v.report.skip("the values before the last version, as with emit: changes the order between partitions is not recorded")
	} else if v.cfg.Window > 0 {
		v.graph = nil
		v.report.skip("the values, but that each change starts from the one before, as with emit: changes not every expiry is recorded")
	}
}

// applySilent applies the update of a record that has no result.
func (v *values) applySilent(update engine.Update) {
	v.silentRecords++
	v.apply(update)
}

// countSilence is told how many versions before the present one are silent.
// Each record that was passed over must have had one of them.
func (v *values) countSilence(silentVersions int64, at Place) {
	if !v.sparse || v.partial {
		return
	}
	unexplained := silentVersions - v.silentRecords
	switch {
	case unexplained < 0:
		v.report.find(Lost, at, "before version %d, %d records have no result, and only %d versions have none", v.version, v.silentRecords, silentVersions)
		v.silentRecords, unexplained = silentVersions, 0
	case unexplained > v.unexplained && !v.shuffled && len(v.missingMarks()) > 0:
		v.loseGraph("a restart may have marked the configured sets again, in a version without a result")
	}
	v.unexplained = unexplained
}

func (v *values) noteOrder(update *engine.Update) {
	if !slices.Contains([]engine.Op{engine.InsEdge, engine.InsVertex, engine.Mark, engine.Txn}, update.Op) {
		v.orderMatters = true
	}
	for i := range update.Updates {
		v.noteOrder(&update.Updates[i])
	}
}

// loseEnd is for a partition in which it is unknown how far the deployment has read.
func (v *values) loseEnd() { v.orderMatters = true }

func (v *values) endIsKnown() bool {
	if v.shuffled && (v.orderMatters || v.cfg.Window > 0) {
		v.report.skip("the last version's values, as they depend on that order")
		return false
	}
	return true
}

// canKnow leaves out the analyses that depend on the order of insertions and marks.
func (v *values) canKnow(analysis engine.Analysis) bool {
	switch analysis.Algorithm.(type) {
	case algorithm.BFS, algorithm.SSSP, algorithm.SSWP, algorithm.Reach:
		return true
	}
	if v.shuffled {
		v.report.skip("the last values of %s, as they depend on that order", analysis.Name)
	}
	return !v.shuffled
}
