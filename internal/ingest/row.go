package ingest

import (
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// A Row holds the fields that a decoder has found in one record, and points
// into that record. Files are read through one, so that an UpdateEncoder can
// write the same fields again. A Row is not safe for concurrent use.
type Row struct {
	decoder *Decoder
	draft   draft
	walker  jsonWalker

	valueTypes, keyTypes, tombstoneTypes connectTypes

	// What the value was, to list its fields.
	jsonText []byte
	avroType *avro.Type

	// The plan of the last Avro value, which usually fits the next.
	plan    *plan
	planRef registry.Ref
}

// NewRow returns a Row for the records of one file.
func (d *Decoder) NewRow() *Row { return &Row{decoder: d, draft: *newDraft(d.layout)} }

func (r *Row) reset() {
	r.draft.reset()
	r.jsonText, r.avroType = nil, nil
}

// Columns names the cells that ReadCells takes: the mapping's sources, or the
// fields of a native update.
func (r *Row) Columns() []mapping.Source {
	if l := r.draft.layout; !l.native {
		return l.sources
	}
	roles := [slots]mapping.Role{
		srcSlot: mapping.AsID, dstSlot: mapping.AsID, vertexSlot: mapping.AsID,
		weightSlot: mapping.AsNumber, scoreSlot: mapping.AsNumber, timeSlot: mapping.AsTime,
	}
	columns := make([]mapping.Source, updatesSlot)
	for s := range columns {
		columns[s] = mapping.Source{Path: slotNames[s], Role: roles[s]}
	}
	return columns
}

// ReadCells is Decoder.Decode for a row of a table, where an empty cell has no
// value. A row with no time gets fallbackTime.
func (r *Row) ReadCells(cells [][]byte, fallbackTime int64) (engine.Update, error) {
	r.reset()
	d := &r.draft
	for s, cell := range cells {
		if d.values[s].kind = nullKind; len(cell) > 0 {
			d.values[s].kind, d.values[s].text = textKind, cell
		}
	}
	if d.layout.eventOp != noSlot { // a table is a snapshot
		d.values[d.layout.eventOp] = value{kind: textKind, text: []byte("r")}
	}
	if d.layout.native && string(cells[opSlot]) == engine.Txn.String() {
		return engine.Update{}, reject(schemas.ReasonInvalidOp, "a row cannot hold a txn; write it in a file of JSON lines")
	}
	return r.update(fallbackTime)
}

// ReadJSON is ReadCells for a JSON object.
func (r *Row) ReadJSON(data []byte, fallbackTime int64) (engine.Update, error) {
	r.reset()
	if string(data) == "null" { // as Kafka's console consumer prints a tombstone
		return r.keylessTombstone(fallbackTime)
	}
	if err := r.fillValueFromJSON(data); err != nil {
		return engine.Update{}, err
	}
	if r.isTombstone() {
		return r.keylessTombstone(fallbackTime)
	}
	return r.update(fallbackTime)
}

// ReadAvro is ReadCells for a datum of a container file.
func (r *Row) ReadAvro(schema *avro.Type, datum []byte, fallbackTime int64) (engine.Update, error) {
	r.reset()
	if r.plan == nil || r.plan.typ != schema {
		r.plan = compile(schema, r.draft.layout.value, r.draft.layout.native)
	}
	r.avroType = schema
	if err := r.draft.fillFromAvro(datum, r.plan); err != nil {
		return engine.Update{}, err
	}
	return r.update(fallbackTime)
}

func (r *Row) fillValueFromJSON(data []byte) (err error) {
	if r.jsonText, err = unframeJSON(data); err != nil {
		return err
	}
	l := r.draft.layout
	if !skimJSON(r.jsonText, &r.draft) {
		r.draft.reset()
		return r.fillFromJSON(r.jsonText, l.jsonValue, l.value, &r.valueTypes)
	}
	if l.jsonValue == l.value {
		return nil
	}
	return r.valueTypes.apply(&r.draft, l.value)
}

// fillFromJSON reads along root, which leads to the fields of row.
func (r *Row) fillFromJSON(data []byte, root, row *pathNode, types *connectTypes) error {
	if err := r.walker.walk(data, &r.draft, root); err != nil || root == row {
		return err
	}
	return types.apply(&r.draft, row)
}

// isTombstone reports a tombstone as Connect's envelope spells it.
func (r *Row) isTombstone() bool {
	s := r.draft.layout.connectPayload
	return s != noSlot && r.draft.values[s].kind == nullKind
}

// keylessTombstone is the outcome of a tombstone that unmarks nothing.
func (r *Row) keylessTombstone(time int64) (engine.Update, error) {
	if l := r.draft.layout; l.eventOp != noSlot { // the event before it did the deleting
		r.draft.values[l.eventOp] = value{kind: textKind, text: []byte("m")}
		return noOp(time), nil
	}
	return engine.Update{}, errEmpty()
}

func errEmpty() error {
	return reject(schemas.ReasonEmpty, "the record is a tombstone, or its value is empty; to delete, send a del_edge or del_vertex update, or a Debezium event")
}

func (r *Row) update(fallbackTime int64) (u engine.Update, err error) {
	err = r.updateInto(&u, fallbackTime)
	return u, err
}

func (r *Row) updateInto(u *engine.Update, fallbackTime int64) error {
	err := r.draft.update(u, fallbackTime)
	if err == nil {
		err = r.decoder.horizon.check(u)
	}
	if err != nil {
		*u = engine.Update{}
		return r.draft.layout.explainAbsent(err, r.fields)
	}
	return nil
}
