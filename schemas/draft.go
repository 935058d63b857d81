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
	values [slots]value
	// updates are those of a txn, already converted.
	updates []engine.Update
}

// inheritedTime stands for the time of a txn, which may be read after its updates.
const inheritedTime = math.MinInt64

// update returns a valid update or a Rejection. A draft without a time gets fallbackTime.
func (d *draft) update(l *layout, fallbackTime int64) (engine.Update, error) {
	c := conversion{draft: d, layout: l}
	u := engine.Update{Op: c.op(), Time: c.time(fallbackTime)}
	switch u.Op {
	case engine.InsEdge, engine.DelEdge:
		u.Src, u.Dst = c.ids(srcSlot, dstSlot)
		u.Weight = c.number(weightSlot)
	case engine.InsVertex, engine.DelVertex:
		u.Vertex = string(c.id(vertexSlot))
	case engine.Mark:
		u.Vertex, u.Set = c.ids(vertexSlot, setSlot)
		u.Score = c.number(scoreSlot)
	case engine.Unmark:
		u.Vertex, u.Set = c.ids(vertexSlot, setSlot)
	case engine.Txn:
		u.Updates = c.txn(u.Time)
	}
	if c.err == nil && u.Op != engine.Txn { // a txn's updates were checked as they were added
		c.check(&u)
	}
	if c.err != nil {
		return engine.Update{}, c.err
	}
	return u, nil
}

// add appends an update to the draft of a txn.
func (d *draft) add(inner *draft) error {
	if len(d.updates) == maxTxnUpdates {
		return reject(ReasonTooLarge, "the txn has more than %d updates; split it", maxTxnUpdates)
	}
	if string(inner.values[opSlot].text) == engine.Txn.String() {
		return errNestedTxn()
	}
	u, err := inner.update(nativeLayout, inheritedTime)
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

// A conversion reads a draft's values, and keeps the first Rejection.
type conversion struct {
	*draft
	layout *layout
	err    error
}

func (c *conversion) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *conversion) op() engine.Op {
	const ops = "one of ins_edge, del_edge, ins_vertex, del_vertex, mark, unmark and txn"
	if !c.layout.native {
		return engine.InsEdge
	}
	v := &c.values[opSlot]
	if v.kind != textKind {
		c.fail(v.mismatch(slotNames[opSlot], ops))
		return 0
	}
	for op := engine.InsEdge; op <= engine.Txn; op++ {
		if string(v.text) == op.String() {
			return op
		}
	}
	c.fail(reject(ReasonInvalidOp, "the op is %s; use %s", quote(v.text), ops))
	return 0
}

func (c *conversion) id(s slot) []byte {
	id, err := c.values[s].id(c.layout.paths[s])
	c.fail(err)
	return id
}

// ids returns two ids that share one allocation.
func (c *conversion) ids(a, b slot) (string, string) {
	first, second := c.id(a), c.id(b)
	both := string(first) + string(second)
	return both[:len(first)], both[len(first):]
}

// number defaults to 1, but not for a mapped field: a lost amount is no amount of 1.
func (c *conversion) number(s slot) float64 {
	v, field := &c.values[s], c.layout.paths[s]
	if field == "" || (c.layout.native && !v.isSet()) {
		return 1
	}
	x, err := v.number(field)
	c.fail(err)
	return x
}

func (c *conversion) time(fallback int64) int64 {
	v := &c.values[timeSlot]
	if v.isBlank() {
		return fallback
	}
	ms, err := v.time(c.layout.paths[timeSlot])
	c.fail(err)
	return ms
}

func (c *conversion) txn(time int64) []engine.Update {
	if v := &c.values[updatesSlot]; v.kind != listKind {
		c.fail(v.mismatch(slotNames[updatesSlot], "a list of updates"))
	}
	for i := range c.updates {
		if c.updates[i].Time == inheritedTime {
			c.updates[i].Time = time
		}
	}
	return c.updates
}

func (c *conversion) check(u *engine.Update) {
	switch err := u.Validate(); {
	case len(c.updates) > 0:
		c.fail(reject(ReasonInvalidOp, "the op is %v, but the record lists updates; make it a txn, or drop them", u.Op))
	case err == nil:
	case errors.Is(err, engine.ErrInvalidID):
		c.fail(reject(ReasonInvalidID, "%s", detail(err, engine.ErrInvalidID)))
	default:
		c.fail(reject(ReasonInvalidNumber, "%s", detail(err, engine.ErrInvalidNumber)))
	}
}

// detail drops the class of an error, which the reason already gives.
func detail(err, class error) string { return strings.TrimPrefix(err.Error(), class.Error()+": ") }
