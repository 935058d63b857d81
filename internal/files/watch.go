package files

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
)

// A watch speaks up when a file's records come to nothing, as a wrong mapping makes them.
type watch struct {
	file *File
	warn func(string) // may be nil

	streak            mapping.Streak
	records, dropped  int64
	first             string // the first rejection of the streak
	sawOddID, sawEdge bool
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
		w.checkIDs(r)
		w.checkUnit(r)
		return
	}
	if w.streak.Length() == 0 {
		w.first = fmt.Sprintf("line %d: %v", r.Line, r.Rejection)
	}
	if w.streak.Rejected() {
		w.warnf("%d records in a row were rejected, so the mapping of %s may not fit this file. The first, on %s", w.streak.Length(), w.file.Input.Topic, w.first)
	}
}

// checkIDs points out, once, an id that looks the same as another and is not.
func (w *watch) checkIDs(r *Record) {
	for _, id := range [...]string{r.Update.Src, r.Update.Dst, r.Update.Vertex} {
		if w.sawOddID || isPlainASCII(id) {
			continue
		}
		if w.sawOddID = strings.ContainsFunc(id, isInvisible); w.sawOddID {
			w.warnf("line %d: the id %+.80q has an invisible character, and is not the id without it; %s", r.Line, id, w.idRemedy("drop it with remove"))
		} else if w.sawOddID = !norm.NFC.IsNormalString(id); w.sawOddID {
			w.warnf("line %d: the id %+.80q has an accent apart from its letter, and is not the id as typed; %s", r.Line, id, w.idRemedy("set unicode to nfc"))
		}
	}
}

func (w *watch) idRemedy(setting string) string {
	if w.file.Input.IsNative() {
		return "correct it in the file"
	}
	return setting + " in the mapping"
}

// checkUnit looks only at the first edge: made-up times that count milliseconds
// from 0 look like seconds too, from their eighth day on.
func (w *watch) checkUnit(r *Record) {
	input, u := &w.file.Input, &r.Update
	if w.sawEdge || u.Op != engine.InsEdge {
		return
	}
	if w.sawEdge = true; input.IsNative() && input.Clock.Windowed && mapping.LooksLikeSeconds(u.Time) {
		w.warnf("line %d: the time %d looks like seconds, but is read as milliseconds, which the window goes by; multiply the times by 1000", r.Line, u.Time)
	}
}

func isPlainASCII(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

func isInvisible(r rune) bool { return unicode.IsControl(r) || r == '\u200b' || r == '\ufeff' }

// end takes the error that ended the reading, and returns it unless it is the file's end.
func (w *watch) end(err error) error {
	if !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", w.file.Name(), err)
	}
	switch topic := w.file.Input.Topic; {
	case w.records == 0:
		w.warnf("the file has no records")
	case w.streak.Length() == w.records:
		w.warnf("EVERY record was rejected, all %d, so the mapping of %s does not fit this file. The first, on %s", w.records, topic, w.first)
	case w.dropped == w.records && w.file.Input.Where != nil:
		w.warnf("EVERY record was dropped, all %d, by the where of %s; check its values, and their case", w.records, topic)
	}
	return nil
}
