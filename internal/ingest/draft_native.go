package ingest

import (
	"fmt"
	"math"
	"strings"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// inheritedTime stands for the time of a txn, which may be read after its updates.
const inheritedTime = math.MinInt64

func (d *draft) native(u *engine.Update, fallbackTime int64) {
	u.Op, u.Time = d.op(), d.time(timeSlot, fallbackTime)
	switch u.Op {
	case engine.InsEdge, engine.DelEdge:
		u.Src, u.Dst = d.idPair(srcSlot, dstSlot)
		u.Weight = d.number(weightSlot)
	case engine.InsVertex, engine.DelVertex:
		u.Vertex = string(d.id(vertexSlot))
	case engine.Mark:
		u.Vertex, u.Set = d.idPair(vertexSlot, setSlot)
		u.Score = d.number(scoreSlot)
	case engine.Unmark:
		u.Vertex, u.Set = d.idPair(vertexSlot, setSlot)
	case engine.Txn:
		u.Updates = d.txn(u.Time) // they were checked as they were added
		return
	}
	if len(d.updates) > 0 {
		d.fail(reject(schemas.ReasonInvalidOp, "the op is %v, but the record lists updates; make it a txn, or drop them", u.Op))
	}
	d.check(u)
}

// nextInner returns an empty draft for an update of a txn.
func (d *draft) nextInner() *draft {
	if d.inner == nil {
		d.inner = newDraft(d.layout)
	}
	d.inner.reset()
	return d.inner
}

// add appends an update to the draft of a txn.
func (d *draft) add(inner *draft) error {
	for s := range inner.values {
		d.textBytes += len(inner.values[s].text)
	}
	if len(d.updates) == maxTxnUpdates || d.textBytes > MaxRecordBytes {
		return reject(schemas.ReasonTooLarge, "the txn has over %d updates, or %d bytes of text; split it", maxTxnUpdates, MaxRecordBytes)
	}
	if string(inner.values[opSlot].text) == engine.Txn.String() {
		return errNestedTxn()
	}
	var u engine.Update
	if err := inner.update(&u, inheritedTime); err != nil {
		return within(fmt.Sprintf("updates[%d]", len(d.updates)), d.layout.explainAbsent(err, nil))
	}
	d.updates = append(d.updates, u)
	return nil
}

func errNestedTxn() error {
	return reject(schemas.ReasonInvalidOp, "a txn does not nest; list the inner updates in the outer one")
}

func errUnknownField(name string) error {
	return reject(schemas.ReasonUnknownField, "an update has no field %s; use %s, or give the input an edge mapping",
		quote(name), strings.Join(slotNames[:], ", "))
}

func (d *draft) op() engine.Op {
	const ops = "one of ins_edge, del_edge, ins_vertex, del_vertex, mark, unmark and txn"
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
	d.fail(reject(schemas.ReasonInvalidOp, "the op is %s; use %s", quote(v.text), ops))
	return 0
}

func (d *draft) id(s slot) []byte {
	id, err := d.values[s].id(d.layout.paths[s])
	d.fail(err)
	return id
}

// idPair returns two ids that share one allocation.
func (d *draft) idPair(a, b slot) (string, string) {
	first, second := d.id(a), d.id(b)
	both := string(first) + string(second)
	return both[:len(first)], both[len(first):]
}

func (d *draft) number(s slot) float64 {
	v := &d.values[s]
	if !v.isSet() {
		return 1
	}
	x, err := v.number(slotNames[s], d.layout, d.layout.Amount())
	d.fail(err)
	return x
}

func (d *draft) time(s slot, fallback int64) int64 {
	v := &d.values[s]
	if v.isBlank() {
		return fallback
	}
	ms, err := v.time(d.layout.paths[s], d.layout)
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
