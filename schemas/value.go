package schemas

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A value is one field as a record holds it, whatever the format. The same
// rules then turn it into an id, a number or a time.
type value struct {
	kind    kind
	text    []byte  // of textKind and literalKind
	integer int64   // of integerKind; Unix milliseconds of instantKind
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
	zonelessKind
	booleanKind
	bytesKind
	listKind
	objectKind
)

var kindNames = [...]string{
	textKind: "text", literalKind: "a number", integerKind: "an integer", floatKind: "a floating-point number",
	instantKind: "a timestamp", zonelessKind: "a time with no zone", booleanKind: "a boolean",
	bytesKind: "raw bytes", listKind: "a list", objectKind: "an object",
}

func (v *value) isSet() bool { return v.kind > nullKind }

// isBlank also counts an empty string, which stands for "none" in many exports.
func (v *value) isBlank() bool { return !v.isSet() || (v.kind == textKind && len(v.text) == 0) }

func (v *value) mismatch(field, wanted string) error {
	switch v.kind {
	case absentKind:
		return reject(ReasonMissingField, "the record has no field %q; add it, or correct the input's mapping", field)
	case nullKind:
		return reject(ReasonMissingField, "the field %q has no value; give it %s", field, wanted)
	}
	return reject(ReasonWrongType, "the field %q is %s; it must be %s", field, kindNames[v.kind], wanted)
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
			return nil, reject(ReasonInvalidID, "the field %q is %s, which is not written as an integer; send the id as a string", field, quote(v.text))
		}
		if string(v.text) == "-0" {
			return v.text[1:], nil
		}
		return v.text, nil
	}
	return nil, v.mismatch(field, "text or an integer")
}

// number returns a weight or a score.
func (v *value) number(field string) (float64, error) {
	var x float64
	switch v.kind {
	case integerKind:
		x = float64(v.integer)
	case floatKind:
		x = v.float
	case literalKind, textKind:
		var err error
		if x, err = parseDecimal(bytes.TrimSpace(v.text)); err != nil {
			return 0, reject(ReasonInvalidNumber, "the field %q is %s: %v", field, quote(v.text), err)
		}
	default:
		return 0, v.mismatch(field, "a number")
	}
	if x == 0 {
		return 0, nil // not -0: equal weights must have equal bits
	}
	return x, nil
}

var (
	errNotDecimal = errors.New("that is not a number; write digits with an optional decimal point, as in 1234.5")
	errComma      = errors.New("a comma may mark thousands or decimals; write no separators, and a decimal point, as in 1234.5")
	errRange      = errors.New("that is beyond a 64-bit float; use a larger unit")

	commaNumber = regexp.MustCompile(`^[-+]?[\d.]*,[\d.,]*\d$`)
)

// parseDecimal is strconv.ParseFloat without Go's own spellings: hex, underscores, Inf and NaN.
func parseDecimal(text []byte) (float64, error) {
	for _, c := range text {
		if (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
			if commaNumber.Match(text) {
				return 0, errComma
			}
			return 0, errNotDecimal
		}
	}
	x, err := strconv.ParseFloat(string(text), 64)
	switch {
	case err == nil:
		return x, nil
	case errors.Is(err, strconv.ErrRange):
		return 0, errRange
	}
	return 0, errNotDecimal
}

// time returns Unix milliseconds.
func (v *value) time(field string) (int64, error) {
	const wanted = "Unix milliseconds, or RFC 3339 with a zone, as in 2024-03-04T15:04:05Z"
	switch v.kind {
	case integerKind, instantKind:
		return v.integer, nil
	case floatKind:
		if ms, ok := wholeMilliseconds(v.float); ok {
			return ms, nil
		}
		return 0, reject(ReasonInvalidTime, "the field %q is %v; write %s", field, v.float, wanted)
	case literalKind, textKind:
		if ms, ok := parseTime(bytes.TrimSpace(v.text)); ok {
			return ms, nil
		}
		return 0, reject(ReasonInvalidTime, "the field %q is %s; write %s", field, quote(v.text), wanted)
	}
	return 0, v.mismatch(field, wanted)
}

func parseTime(text []byte) (ms int64, ok bool) {
	if len(text) > len(time.DateOnly) && text[len("2006")] == '-' {
		return parseDateTime(text)
	}
	if ms, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		return ms, true
	}
	x, err := parseDecimal(text)
	ms, ok = wholeMilliseconds(x)
	return ms, ok && err == nil
}

// parseDateTime also takes a space for the T, lower case, and the zones that
// Java (+0100) and PostgreSQL (+01) write.
func parseDateTime(text []byte) (ms int64, ok bool) {
	var t time.Time
	if t.UnmarshalText(text) == nil {
		return t.UnixMilli(), true
	}
	regular := strings.Replace(strings.ToUpper(string(text)), " ", "T", 1)
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07"} {
		if t, err := time.Parse(layout, regular); err == nil {
			return t.UnixMilli(), true
		}
	}
	return 0, false
}

func wholeMilliseconds(x float64) (int64, bool) { return int64(math.Floor(x)), math.Abs(x) < 1<<63 }
