package ingest

import (
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// A draft is what a record says of an update. Each format fills one, and update
// then gives it the same meaning for all of them.
type draft struct {
	layout *layout
	values []value // by slot
	// updates are those of a txn, already converted, and inner is for the next of them.
	updates []engine.Update
	inner   *draft
	// textBytes adds up their fields. An Avro enum makes one byte into much text.
	textBytes int
	// err is the first fault that update has met.
	err error
	ids []byte // where mapped ids are put together
}

func newDraft(l *layout) *draft { return &draft{layout: l, values: make([]value, len(l.paths))} }

func (d *draft) reset() {
	clear(d.values)
	d.updates, d.textBytes, d.err = nil, 0, nil
}

// update makes an empty update a valid one, or returns the record's fault. A
// draft without a time gets fallbackTime.
func (d *draft) update(u *engine.Update, fallbackTime int64) error {
	switch {
	case d.layout.native:
		d.native(u, fallbackTime)
	case d.layout.eventOp != noSlot:
		d.event(u, fallbackTime)
	case !d.inserted(u, fallbackTime):
		*u = noOp(fallbackTime)
	}
	return d.err
}

// noOp is the update of a record that counts as a version, and changes nothing.
func noOp(time int64) engine.Update { return engine.Update{Op: engine.Txn, Time: time} }

func (d *draft) fail(err error) {
	if err != nil && d.err == nil {
		d.err = err
	}
}

func (d *draft) check(u *engine.Update) {
	if d.err != nil {
		return
	}
	switch err := u.Validate(); {
	case err == nil:
	case !errors.Is(err, engine.ErrInvalidID):
		d.fail(reject(schemas.ReasonInvalidNumber, "%s", detail(err, engine.ErrInvalidNumber)))
	default:
		for _, id := range [...]string{u.Src, u.Dst, u.Vertex, u.Set} {
			if !utf8.ValidString(id) {
				d.fail(reject(schemas.ReasonInvalidID, "an id is %s: %v", quote(id), mapping.ErrNotUTF8))
			}
		}
		d.fail(reject(schemas.ReasonInvalidID, "%s", detail(err, engine.ErrInvalidID)))
	}
}

// detail drops the class of an error, which the reason already gives.
func detail(err, class error) string { return strings.TrimPrefix(err.Error(), class.Error()+": ") }
