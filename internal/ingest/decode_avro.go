package ingest

import (
	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// An avroWalker fills a draft by following a plan through a datum.
type avroWalker struct {
	avro.Reader
	inTxn bool
}

func (d *draft) fillFromAvro(payload []byte, p *plan) error {
	w := avroWalker{Reader: avro.NewReader(payload)}
	// After bad bytes the reader gives zeros, so its own error explains any other.
	if err := w.follow(p.first, d); err != nil && w.Err() == nil {
		return err
	}
	if err := w.Finish(); err != nil {
		return errInvalidAvro(err)
	}
	return nil
}

func errInvalidAvro(cause error) error {
	return reject(schemas.ReasonInvalidAvro, "the value does not fit its schema: %v; check the producer's serializer and schema id", cause)
}

func (w *avroWalker) follow(s *step, d *draft) error {
	switch s.action {
	case skip:
		w.Skip(s.typ)
	case fill:
		w.read(s.typ, &d.values[s.slot])
	case enter:
		for _, field := range s.next {
			if err := w.follow(field, d); err != nil {
				return err
			}
		}
	case choose:
		if i, ok := w.Index(len(s.next)); ok {
			return w.follow(s.next[i], d)
		}
	case listUpdates:
		return w.txn(s.next[0], d)
	case refuseField:
		return errUnknownField(s.name)
	case refuseRecord:
		return reject(schemas.ReasonWrongType, "an Avro %v is not a record; send each update as a record", s.typ.Kind)
	}
	return nil
}

func (w *avroWalker) txn(item *step, d *draft) error {
	d.values[updatesSlot].kind = listKind
	for left := int64(0); w.Next(&left); {
		if w.inTxn {
			return errNestedTxn()
		}
		inner := d.nextInner()
		w.inTxn = true
		err := w.follow(item, inner)
		w.inTxn = false
		if err == nil {
			err = d.add(inner)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *avroWalker) read(t *avro.Type, v *value) {
	switch t.Kind {
	case avro.Null:
		v.kind = nullKind
	case avro.String:
		v.kind, v.text = textKind, w.Bytes()
	case avro.Enum:
		if i, ok := w.Index(len(t.Symbols)); ok {
			v.kind, v.text = textKind, t.Symbols[i]
		}
	case avro.Boolean:
		v.kind, v.text = booleanKind, booleanTexts[w.Boolean()]
	case avro.Int:
		v.kind, v.integer = logicalInteger(t.Logical, w.Int())
	case avro.Long:
		v.kind, v.integer = logicalInteger(t.Logical, w.Long())
	case avro.Float:
		v.kind, v.float = floatKind, w.Float()
	case avro.Double:
		v.kind, v.float = floatKind, w.Double()
	case avro.Bytes:
		v.kind, v.text = logicalBytes(t, w.Bytes())
	case avro.Fixed:
		v.kind, v.text = logicalBytes(t, w.Fixed(t.Size))
	default:
		w.Skip(t)
		v.kind = unreadKinds[t.Kind]
	}
}

var (
	unreadKinds  = [...]kind{avro.Array: listKind, avro.Map: objectKind, avro.Record: objectKind}
	booleanTexts = map[bool][]byte{false: []byte("false"), true: []byte("true")}
)

func logicalInteger(logical string, n int64) (kind, int64) {
	const msPerDay = 24 * 60 * 60 * 1000
	switch logical {
	case "timestamp-millis":
		return instantKind, n
	case "timestamp-micros":
		return instantKind, mapping.FloorDivide(n, 1e3)
	case "timestamp-nanos":
		return instantKind, mapping.FloorDivide(n, 1e6)
	case "local-timestamp-millis":
		return localKind, n
	case "local-timestamp-micros":
		return localKind, mapping.FloorDivide(n, 1e3)
	case "local-timestamp-nanos":
		return localKind, mapping.FloorDivide(n, 1e6)
	case "date":
		if n == int64(int32(n)) {
			return dateKind, n * msPerDay
		}
	case "time-millis", "time-micros", "time-nanos":
		return clockKind, n
	}
	return integerKind, n
}

func logicalBytes(t *avro.Type, b []byte) (kind, []byte) {
	switch {
	case t.Logical == "decimal" && len(b) > 0 && len(b) <= mapping.MaxDecimalBytes:
		return literalKind, mapping.BinaryDecimal(b, t.Scale)
	case t.Logical == "uuid" && len(b) == avro.UUIDBytes:
		return textKind, []byte(avro.FormatUUID(b))
	}
	return bytesKind, nil
}
