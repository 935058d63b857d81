package ingest

import (
	"bytes"
	"errors"
	"strconv"
	"unicode/utf8"

	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// A value is one field as a record holds it, whatever the format. The same
// rules then turn it into an id, a number or a time.
type value struct {
	kind    kind
	text    []byte  // of textKind, literalKind and booleanKind
	integer int64   // of integerKind; milliseconds since 1970 of the times
	float   float64 // of floatKind
}

type kind uint8

const (
	absentKind kind = iota
	nullKind
	textKind
	literalKind // a number in decimal digits, of any size
	integerKind
	floatKind
	instantKind
	localKind
	dateKind
	clockKind
	booleanKind
	bytesKind
	listKind
	objectKind
)

var kindNames = [...]string{
	textKind: "text", literalKind: "a number", integerKind: "an integer", floatKind: "a floating-point number",
	instantKind: "a timestamp", localKind: "a local timestamp", dateKind: "a date", clockKind: "a time of day",
	booleanKind: "a boolean", bytesKind: "raw bytes", listKind: "a list", objectKind: "an object",
}

func (v *value) isSet() bool { return v.kind > nullKind }

// isBlank also counts an empty string, which stands for "none" in many exports.
func (v *value) isBlank() bool { return !v.isSet() || (v.kind == textKind && len(v.text) == 0) }

func (v *value) mismatch(field, wanted string) error {
	switch v.kind {
	case absentKind:
		return absentError(field)
	case nullKind:
		return reject(schemas.ReasonMissingField, "the field %q has no value; give it %s", field, wanted)
	}
	return reject(schemas.ReasonWrongType, "the field %q is %s; it must be %s", field, kindNames[v.kind], wanted)
}

// invalid words why a value of the right type cannot be read.
func (v *value) invalid(reason, field string, cause error) error {
	if text, err := v.plainText(field); err == nil {
		return reject(reason, "the field %q is %s: %v", field, quote(text), cause)
	}
	return reject(reason, "the field %q is %s: %v", field, kindNames[v.kind], cause)
}

// id returns the text of a vertex id or a set's name.
func (v *value) id(field string) ([]byte, error) {
	switch v.kind {
	case textKind:
		return v.text, nil
	case integerKind:
		return strconv.AppendInt(nil, v.integer, 10), nil
	case literalKind:
		if bytes.ContainsAny(v.text, ".eE") {
			return nil, reject(schemas.ReasonInvalidID, "the field %q is %s, which is not written as an integer; send the id as a string", field, quote(v.text))
		}
		if string(v.text) == "-0" {
			return v.text[1:], nil
		}
		return v.text, nil
	}
	return nil, v.mismatch(field, "text or an integer")
}

// plainText returns what a condition compares. Equal numbers have equal text.
func (v *value) plainText(field string) ([]byte, error) {
	switch v.kind {
	case textKind, booleanKind:
		return v.text, nil
	case floatKind:
		return strconv.AppendFloat(nil, v.float, 'f', -1, 64), nil
	case literalKind:
		if x, err := mapping.ParsePlain(v.text); err == nil && bytes.ContainsAny(v.text, ".eE") {
			return strconv.AppendFloat(nil, x, 'f', -1, 64), nil
		}
	}
	return v.id(field)
}

// comparable is plainText that can be told from other text.
func (v *value) comparable(field string) ([]byte, error) {
	text, err := v.plainText(field)
	if err == nil && !utf8.Valid(text) {
		return nil, v.invalid(schemas.ReasonWrongType, field, mapping.ErrNotUTF8)
	}
	return text, err
}

// number returns a weight or a score, before its scale.
func (v *value) number(field string, l *layout, spelling *mapping.Number) (x float64, err error) {
	switch v.kind {
	case integerKind:
		x = float64(v.integer)
	case floatKind:
		x = v.float
	case literalKind:
		x, err = mapping.ParsePlain(v.text)
	case textKind:
		x, err = spelling.Parse(v.text)
	default:
		return 0, v.mismatch(field, "a number")
	}
	if err != nil {
		return 0, v.invalid(schemas.ReasonInvalidNumber, field, l.Remedied(err))
	}
	return unsigned0(x), nil
}

// unsigned0 turns -0 into 0: equal weights must have equal bits.
func unsigned0(x float64) float64 {
	if x == 0 {
		return 0
	}
	return x
}

// time returns Unix milliseconds.
func (v *value) time(field string, l *layout) (ms int64, err error) {
	switch spelling := l.Time(); v.kind {
	case instantKind:
		return v.integer, nil
	case localKind:
		ms, err = spelling.FromLocal(v.integer)
	case dateKind:
		ms, err = spelling.FromDate(v.integer)
	case integerKind:
		ms, err = spelling.FromInteger(v.integer)
	case floatKind:
		ms, err = spelling.FromFloat(v.float)
	case literalKind, textKind:
		ms, err = spelling.Parse(v.text)
	default:
		return 0, v.mismatch(field, "a time")
	}
	if err != nil && (!errors.Is(err, mapping.ErrNoUnit) || l.needsUnit(ms)) {
		return 0, v.invalid(schemas.ReasonInvalidTime, field, l.Remedied(err))
	}
	return ms, nil
}
