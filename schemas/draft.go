package schemas

import (
	"errors"
	"math"
	"strings"

	"github.com/hopstream/hopstream/engine"
)

// A draft is what a record says of an update. Each format fills one, and update
// then gives it the same meaning for all of them.
type draft struct {
	layout *layout
	values [slots]value
	// updates are those of a txn, already converted.
	updates []engine.Update
	// textBytes adds up their fields. An Avro enum makes one byte into much text.
	textBytes int
	// err is the first Rejection that update has met.
	err error
}

// inheritedTime stands for the time of a txn, which may be read after its updates.
const inheritedTime = math.MinInt64

// update returns a valid update or a Rejection. A draft without a time gets fallbackTime.
func (d *draft) update(fallbackTime int64) (engine.Update, error) {
	u := engine.Update{Op: d.op(), Time: d.time(fallbackTime)}
	switch u.Op {
	case engine.InsEdge, engine.DelEdge:
		u.Src, u.Dst = d.ids(srcSlot, dstSlot)
		u.Weight = d.number(weightSlot)
	case engine.InsVertex, engine.DelVertex:
		u.Vertex = string(d.id(vertexSlot))
	case engine.Mark:
		u.Vertex, u.Set = d.ids(vertexSlot, setSlot)
		u.Score = d.number(scoreSlot)
	case engine.Unmark:
		u.Vertex, u.Set = d.ids(vertexSlot, setSlot)
	case engine.Txn:
		u.Updates = d.txn(u.Time)
	}
	if d.err == nil && u.Op != engine.Txn { // a txn's updates were checked as they were added
		d.check(&u)
	}
	if d.err != nil {
		return engine.Update{}, d.err
	}
	return u, nil
}

// add appends an update to the draft of a txn.
func (d *draft) add(inner *draft) error {
	for s := range inner.values {
		d.textBytes += len(inner.values[s].text)
	}
	if len(d.updates) == maxTxnUpdates || d.textBytes > MaxRecordBytes {
		return reject(ReasonTooLarge, "the txn has over %d updates, or %d bytes of text; split it", maxTxnUpdates, MaxRecordBytes)
	}
	if string(inner.values[opSlot].text) == engine.Txn.String() {
		return errNestedTxn()
	}
	u, err := inner.update(inheritedTime)
	if rejection, ok := errors.AsType[*Rejection](err); ok {
		return reject(rejection.Reason, "updates[%d]: %s", len(d.updates), rejection.Message)
	}
	d.updates = append(d.updates, u)
	return nil
}

func errNestedTxn() error {
	return reject(ReasonInvalidOp, "a txn does not nest; list the inner updates in the outer one")
}

func errUnknownField(name string) error {
	return reject(ReasonUnknownField, "an update has no field %s; use %s, or give the input an edge mapping",
		quote(name), strings.Join(slotNames[:], ", "))
}

func (d *draft) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *draft) op() engine.Op {
	const ops = "one of ins_edge, del_edge, ins_vertex, del_vertex, mark, unmark and txn"
	if !d.layout.native {
		return engine.InsEdge
	}
	v := &d.values[opSlot]
	if v.kind != textKind {
		d.fail(v.mismatch(slotNames[opSlot], ops))
		return 0
	}
	for op := engine.InsEdge; op <= engine.Txn; op++ {
		if string(v.text) == op.String() {
			return op
		}
	}
	d.fail(reject(ReasonInvalidOp, "the op is %s; use %s", quote(v.text), ops))
	return 0
}

func (d *draft) id(s slot) []byte {
	id, err := d.values[s].id(d.layout.paths[s])
	d.fail(err)
	return id
}

// ids returns two ids that share one allocation.
func (d *draft) ids(a, b slot) (string, string) {
	first, second := d.id(a), d.id(b)
	both := string(first) + string(second)
	return both[:len(first)], both[len(first):]
}

// number defaults to 1, but not for a mapped field: a lost amount is no amount of 1.
func (d *draft) number(s slot) float64 {
	v, field := &d.values[s], d.layout.paths[s]
	if field == "" || (d.layout.native && !v.isSet()) {
		return 1
	}
	x, err := v.number(field)
	d.fail(err)
	return x
}

func (d *draft) time(fallback int64) int64 {
	v := &d.values[timeSlot]
	if v.isBlank() {
		return fallback
	}
	ms, err := v.time(d.layout.paths[timeSlot])
	d.fail(err)
	return ms
}

func (d *draft) txn(time int64) []engine.Update {
	if v := &d.values[updatesSlot]; v.kind != listKind {
		d.fail(v.mismatch(slotNames[updatesSlot], "a list of updates"))
	}
	for i := range d.updates {
		if d.updates[i].Time == inheritedTime {
			d.updates[i].Time = time
		}
	}
	return d.updates
}

func (d *draft) check(u *engine.Update) {
	switch err := u.Validate(); {
	case len(d.updates) > 0:
		d.fail(reject(ReasonInvalidOp, "the op is %v, but the record lists updates; make it a txn, or drop them", u.Op))
	case err == nil:
	case errors.Is(err, engine.ErrInvalidID):
		d.fail(reject(ReasonInvalidID, "%s", detail(err, engine.ErrInvalidID)))
	default:
		d.fail(reject(ReasonInvalidNumber, "%s", detail(err, engine.ErrInvalidNumber)))
	}
}

// detail drops the class of an error, which the reason already gives.
func detail(err, class error) string { return strings.TrimPrefix(err.Error(), class.Error()+": ") }
