package mapping

import (
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
	"math/big"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// A Number makes a weight or a score of a field.
type Number struct {
	Field Field
	// Default stands in for a field with no value. It is not scaled.
	Default *float64
	// Decimal says how text marks its decimals. The other mark then groups digits.
	Decimal Decimal
	// Base64Places is set if text is a Kafka Connect decimal with no schema to
	// explain it: the bytes of an integer, which has this many decimal places.
	Base64Places *int
	// Scale multiplies the field. Zero leaves it as it is.
	Scale    float64
	Negative Negative
}

// A Decimal is a decimal mark. With none, text has a point and no grouping.
type Decimal string

// The decimal marks.
const (
	Point Decimal = "point"
	Comma Decimal = "comma"
)

// Negative says what a negative weight means. The default is Reject.
type Negative string

// The meanings of a negative weight.
const (
	Reject   Negative = "reject"
	Absolute Negative = "absolute"
	Reverse  Negative = "reverse" // the money went the other way
)

// MaxDecimalBytes is the longest binary decimal. It is more than the longest id
// needs, and printing a decimal takes more than linear time.
const MaxDecimalBytes = 512

var (
	errNotDecimal = errors.New("that is not a number; " + plainNumber)
	errNotBase64  = errors.New("that is not a decimal in base64; remove base64_places from the mapping if the field holds digits")
	errMaybe64    = numberError("that is not a number", "if it is a Kafka Connect decimal, set base64_places to its scale %s")
	errComma      = decimalError("a comma may mark thousands or decimals", "set decimal to point or comma %s")
	errRange      = errors.New("that is beyond a 64-bit float; use a larger unit")
)

// Constant returns the value of a number that has no field.
func (n *Number) Constant() float64 {
	if n.Default != nil {
		return *n.Default
	}
	return 1
}

// Factors returns what to multiply and to divide the field by. A scale of 0.01
// divides by 100, which is exact where 1999 * 0.01 is 19.990000000000002.
func (n *Number) Factors() (times, over float64) {
	if n.Scale == 0 {
		return 1, 1
	}
	if digits := int(math.Round(-math.Log10(n.Scale))); digits > 0 && math.Abs(n.Scale*math.Pow10(digits)-1) < 1e-15 {
		return 1, math.Pow10(digits)
	}
	return n.Scale, 1
}

// Parse reads text, before the scale.
func (n *Number) Parse(text []byte) (float64, error) {
	text = bytes.TrimSpace(text)
	if n.Base64Places != nil {
		digits, ok := Base64Decimal(text, *n.Base64Places)
		if !ok {
			return 0, errNotBase64
		}
		return ParsePlain(digits)
	}
	if n.Decimal != Comma {
		if x, err := ParsePlain(text); !errors.Is(err, errNotDecimal) {
			return x, err
		}
	}
	return n.parseSpelt(text)
}

// ParsePlain is strconv.ParseFloat without Go's own spellings: hex, underscores, Inf and NaN.
func ParsePlain(text []byte) (float64, error) {
	for _, c := range text {
		if (c < '0' || c > '9') && c != '.' && c != '-' && c != '+' && c != 'e' && c != 'E' {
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

// A spelling is a number with one decimal mark. Groups have three digits, or
// two before the last one, as in India.
func spelling(decimal, group string) *regexp.Regexp {
	group = "[" + group + " '’\u00a0\u202f\u2009]"
	whole := `\d*|[1-9]\d{0,2}(?:` + group + `\d{3})+|[1-9]\d?(?:` + group + `\d\d)+` + group + `\d{3}`
	return regexp.MustCompile(`^(` + whole + `)(?:[` + decimal + `](\d*))?([eE][-+]?\d+)?$`)
}

var (
	spellings  = map[Decimal]*regexp.Regexp{"": spelling(".", ""), Point: spelling(".", ","), Comma: spelling(",", ".")}
	base64Text = regexp.MustCompile(`^([A-Za-z0-9+/]{4})*[A-Z][A-Za-z0-9+/][A-Za-z0-9+/=]{2}$|=$`)
)

// maxSpeltBytes keeps the regular expressions off a field of megabytes.
const maxSpeltBytes = 512

func (n *Number) parseSpelt(text []byte) (float64, error) {
	if len(text) > maxSpeltBytes {
		return 0, errNotDecimal
	}
	sign, digits := cutSign(string(text))
	if parts := spellings[n.Decimal].FindStringSubmatch(digits); parts != nil {
		return ParsePlain([]byte(sign + strings.Map(keepDigit, parts[1]) + "." + parts[2] + parts[3]))
	}
	switch point, comma := Fits(text); {
	case n.Decimal == "" && (point || comma):
		return 0, errComma
	case point || comma:
		return 0, decimalError("that is not a number with a decimal "+string(n.Decimal), "correct it, or set decimal %s")
	case base64Text.Match(text):
		return 0, errMaybe64
	}
	return 0, errNotDecimal
}

// Fits reports under which decimal marks text is a number.
func Fits(text []byte) (point, comma bool) {
	if len(text) > maxSpeltBytes {
		return false, false
	}
	_, digits := cutSign(string(text))
	return spellings[Point].MatchString(digits), spellings[Comma].MatchString(digits)
}

// cutSign also drops a currency's symbol, and takes an accountant's (5) and 5- for -5.
func cutSign(text string) (sign, digits string) {
	text = trimCurrency(text)
	for _, minus := range [...][2]string{{"-", ""}, {"\u2212", ""}, {"(", ")"}, {"", "-"}} {
		if rest, ok := strings.CutPrefix(text, minus[0]); ok && strings.HasSuffix(rest, minus[1]) {
			return "-", trimCurrency(strings.TrimSuffix(rest, minus[1]))
		}
	}
	return "", trimCurrency(strings.TrimPrefix(text, "+"))
}

func trimCurrency(text string) string {
	return strings.TrimFunc(text, func(r rune) bool { return unicode.IsSpace(r) || (r != '¢' && unicode.Is(unicode.Sc, r)) })
}

func keepDigit(r rune) rune {
	if r < '0' || r > '9' {
		return -1
	}
	return r
}

// Base64Decimal spells a decimal as Kafka Connect writes it in JSON.
func Base64Decimal(text []byte, scale int) (digits []byte, ok bool) {
	b, err := base64.StdEncoding.AppendDecode(nil, text)
	if err != nil || len(b) == 0 || len(b) > MaxDecimalBytes {
		return nil, false
	}
	return BinaryDecimal(b, scale), true
}

// BinaryDecimal spells a big-endian two's-complement integer and its scale.
func BinaryDecimal(b []byte, scale int) []byte {
	n := new(big.Int).SetBytes(b)
	if b[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(b))))
	}
	if scale == 0 {
		return n.Append(nil, 10)
	}
	return fmt.Appendf(n.Append(nil, 10), "e%d", -scale)
}
