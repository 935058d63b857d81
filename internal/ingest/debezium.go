package ingest

import (
	"errors"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// before is the row that a change event replaces or deletes.
func (l *layout) before() image { return image(len(l.sources)) }

// rowsOf reports which rows an event's op has.
func rowsOf(op []byte) (before, after, known bool) {
	switch string(op) {
	case "c", "r": // create, and read in a snapshot
		return false, true, true
	case "u":
		return true, true, true
	case "d":
		return true, false, true
	}
	return false, false, string(op) == "m" // a message, which changes no row
}

// event makes one version of a Debezium change event.
func (d *draft) event(u *engine.Update, fallbackTime int64) {
	op := &d.values[d.layout.eventOp]
	hasBefore, hasAfter, known := rowsOf(op.text)
	switch {
	case op.kind != textKind:
		d.fail(op.mismatch("op", "c, r, u or d"))
	case !known:
		d.fail(reject(schemas.ReasonInvalidOp, "the event's op is %s, which names no row; send c, r, u or d, and delete a truncated table's rows one by one", quote(op.text)))
	}
	var removal engine.Update
	removes := hasBefore && d.undo(&removal, fallbackTime)
	inserts := hasAfter && d.inserted(u, fallbackTime)
	switch {
	case removes && inserts:
		*u = engine.Update{Op: engine.Txn, Time: u.Time, Updates: []engine.Update{removal, *u}}
	case removes:
		*u = removal
	case !inserts:
		*u = noOp(fallbackTime)
	}
}

func (d *draft) undo(u *engine.Update, time int64) bool {
	before := d.layout.before()
	for s, source := range d.layout.sources {
		if _, inKey := mapping.InKey(source.Path); inKey {
			d.values[slot(before)+slot(s)] = d.values[s]
		}
	}
	removes := d.removed(u, before, time)
	if d.err != nil {
		part, fault := "in the row before the change", d.layout.explainAbsent(d.err, nil)
		if why, ok := errors.AsType[*schemas.Rejection](fault); ok && why.Reason == schemas.ReasonMissingField {
			part += ", which must be whole (in PostgreSQL, set REPLICA IDENTITY FULL)"
		}
		d.err = within(part, fault)
	}
	return removes
}
