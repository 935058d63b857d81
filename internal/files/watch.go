package files

import (
	"fmt"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
)

// A watch speaks up when a file's records come to nothing, as a wrong mapping makes them.
type watch struct {
	file *File
	warn func(string) // may be nil

	streak           mapping.Streak
	records, dropped int64
	first            string // the first rejection of the streak
}

func (w *watch) warnf(format string, args ...any) {
	if w.warn != nil {
		w.warn(w.file.Name() + ": " + fmt.Sprintf(format, args...))
	}
}

func (w *watch) observe(r *Record) {
	if w.records++; r.Rejection == nil {
		if w.streak.Accepted(); r.Update.Op == engine.Txn && len(r.Update.Updates) == 0 {
			w.dropped++
		}
		return
	}
	if w.streak.Length() == 0 {
		w.first = fmt.Sprintf("line %d: %v", r.Line, r.Rejection)
	}
	if w.streak.Rejected() {
		w.warnf("%d records in a row were rejected, so the mapping of %s may not fit this file. The first, on %s", w.streak.Length(), w.file.Input.Topic, w.first)
	}
}

func (w *watch) finish() {
	switch topic := w.file.Input.Topic; {
	case w.records == 0:
	case w.streak.Length() == w.records:
		w.warnf("EVERY record was rejected, all %d, so the mapping of %s does not fit this file. The first, on %s", w.records, topic, w.first)
	case w.dropped == w.records && w.file.Input.Where != nil:
		w.warnf("EVERY record was dropped, all %d, by the where of %s; check its values, and their case", w.records, topic)
	}
}
