package schemas

import (
	"fmt"
	"math/big"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/avro"
)

// maxDecimalBytes is more than the longest id needs. Printing a decimal takes
// more than linear time, so a longer one stays raw bytes.
const maxDecimalBytes = 512

// An avroWalker fills a draft by following a plan through a datum.
type avroWalker struct {
	avro.Reader
	inTxn bool
}

func decodeAvro(payload []byte, plan *step, l *layout, fallbackTime int64) (engine.Update, error) {
	d := draft{layout: l}
	w := avroWalker{Reader: avro.NewReader(payload)}
	// After bad bytes the reader gives zeros, so its own error explains any other.
	if err := w.follow(plan, &d); err != nil && w.Err() == nil {
		return engine.Update{}, err
	}
	if err := w.Finish(); err != nil {
		return engine.Update{}, errInvalidAvro(err)
	}
	return d.update(fallbackTime)
}

func errInvalidAvro(cause error) error {
	return reject(ReasonInvalidAvro, "the value does not fit its schema: %v; check the producer's serializer and schema id", cause)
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
		return reject(ReasonWrongType, "an Avro %v is not a record; send each update as a record", s.typ.Kind)
	}
	return nil
}

func (w *avroWalker) txn(item *step, d *draft) error {
	d.values[updatesSlot].kind = listKind
	var inner draft // outside the loop, to be allocated once
	for left := int64(0); w.Next(&left); {
		if w.inTxn {
			return errNestedTxn()
		}
		inner = draft{layout: d.layout}
		w.inTxn = true
		err := w.follow(item, &inner)
		w.inTxn = false
		if err == nil {
			err = d.add(&inner)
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
	case avro.Int:
		v.kind, v.integer = logicalInteger(t, w.Int())
	case avro.Long:
		v.kind, v.integer = logicalInteger(t, w.Long())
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

var unreadKinds = [...]kind{avro.Boolean: booleanKind, avro.Array: listKind, avro.Map: objectKind, avro.Record: objectKind}

func logicalInteger(t *avro.Type, n int64) (kind, int64) {
	const msPerDay = 24 * 60 * 60 * 1000
	switch t.Logical {
	case "timestamp-millis":
		return instantKind, n
	case "timestamp-micros":
		return instantKind, floorDivide(n, 1e3)
	case "timestamp-nanos":
		return instantKind, floorDivide(n, 1e6)
	case "date":
		if t.Kind == avro.Int {
			return instantKind, n * msPerDay
		}
	case "local-timestamp-millis", "local-timestamp-micros", "local-timestamp-nanos", "time-millis", "time-micros":
		return zonelessKind, n
	}
	return integerKind, n
}

func floorDivide(n, divisor int64) int64 {
	if n%divisor < 0 {
		return n/divisor - 1
	}
	return n / divisor
}

func logicalBytes(t *avro.Type, b []byte) (kind, []byte) {
	switch {
	case t.Logical == "decimal" && len(b) > 0 && len(b) <= maxDecimalBytes:
		return literalKind, decimalText(b, t.Scale)
	case t.Logical == "uuid" && len(b) == guidLength:
		return textKind, []byte(formatUUID(b))
	}
	return bytesKind, nil
}

// decimalText spells a big-endian two's-complement integer and its scale.
func decimalText(b []byte, scale int) []byte {
	n := new(big.Int).SetBytes(b)
	if b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	if scale == 0 {
		return n.Append(nil, 10)
	}
	return fmt.Appendf(n.Append(nil, 10), "e-%d", scale)
}
