package mapping

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
	_ "time/tzdata" // a container may have no zones of its own

	"github.com/ncruces/go-strftime"
)

// A Time makes Unix milliseconds of a field.
type Time struct {
	Field Field
	// Optional lets a record without the field take its Kafka timestamp, even with a window.
	Optional bool
	// Unit is that of a number. With none, the number's size must tell.
	Unit Unit
	// Layout is in strftime's notation. With none, the usual spellings are read.
	Layout string
	// Order is that of a date such as 03/04/2024.
	Order Order
	// OrderIsInferred is set if a file showed the order. That cannot tell where a two-digit year is.
	OrderIsInferred bool
	// Zone is that of a time that names none.
	Zone *time.Location
}

// A Unit is what a number counts since 1970, or Excel.
type Unit string

// The units that code refers to.
const (
	Milliseconds Unit = "ms"
	Excel        Unit = "excel" // a spreadsheet's days since 1899, in local time
)

// Units lists the units.
var Units = []Unit{"d", "h", "m", "s", Milliseconds, "us", "ns", Excel}

func (u Unit) duration() time.Duration {
	switch u {
	case "d", Excel:
		return 24 * time.Hour
	case "h":
		return time.Hour
	case "m":
		return time.Minute
	case "s":
		return time.Second
	case "us":
		return time.Microsecond
	case "ns":
		return time.Nanosecond
	}
	return time.Millisecond
}

// The seconds of the years 1990 to 2099. A number that is such a time in one of
// the usual units is in no other, and is no date such as 20240304 or 202403041200.
const (
	firstLikely = 631_152_000
	lastLikely  = 4_102_444_799
)

// ErrNoUnit comes with the number itself, for a caller to whom times mean nothing.
var ErrNoUnit = errors.New("its size does not show its unit; set the time's unit in the mapping (s, ms, us, ns, m, h, d or excel), or its layout")

var (
	errNoZone  = dateError("it has no zone", "write it in RFC 3339 with one, or set the time's zone %s, as in zone: UTC")
	errTooFar  = timeError("that is beyond the range of times", "check the time's unit %s")
	errNotTime = timeError("that is not a time in a known spelling", "write it in RFC 3339, as in 2024-03-04T15:04:05Z, or set the time's layout %s")
)

func likelyUnit(x float64) (time.Duration, error) {
	for unit, perSecond := time.Second, 1.0; unit > 0; unit, perSecond = unit/1000, perSecond*1000 {
		if x >= firstLikely*perSecond && x <= lastLikely*perSecond {
			return unit, nil
		}
	}
	return time.Millisecond, ErrNoUnit
}

// LooksLikeSeconds reports whether a number is a likely time in Unix seconds.
func LooksLikeSeconds(n int64) bool { return n >= firstLikely && n <= lastLikely }

func (t *Time) unit(x float64) (time.Duration, error) {
	if t.Unit == "" {
		return likelyUnit(x)
	}
	return t.Unit.duration(), nil
}

// FromInteger reads a whole number.
func (t *Time) FromInteger(n int64) (int64, error) {
	if t.Layout != "" {
		return t.parseLayout(strconv.FormatInt(n, 10))
	}
	unit, err := t.unit(float64(n))
	switch {
	case unit == time.Millisecond:
		return n, err
	case unit < time.Millisecond:
		return FloorDivide(n, int64(time.Millisecond/unit)), err
	}
	return t.FromFloat(float64(n))
}

// FromFloat reads a number with a fraction.
func (t *Time) FromFloat(x float64) (int64, error) {
	unit, err := t.unit(x)
	ms := x * float64(unit) / float64(time.Millisecond)
	if unit > time.Millisecond {
		ms += 0.001 // 0.007 seconds are a little under 7 ms in binary
	}
	switch {
	case !(math.Abs(ms) < 1<<62):
		return 0, errTooFar
	case t.Unit == Excel:
		const unixEpoch = 25569 * 24 * 60 * 60 * 1000
		return t.FromLocal(int64(math.Round(ms)) - unixEpoch)
	}
	return int64(math.Floor(ms)), err
}

// FloorDivide rounds toward the past.
func FloorDivide(n, divisor int64) int64 {
	if n%divisor < 0 {
		return n/divisor - 1
	}
	return n / divisor
}

// FromLocal reads milliseconds on a clock that names no zone.
func (t *Time) FromLocal(ms int64) (int64, error) {
	if t.Zone == nil {
		return 0, errNoZone
	}
	c := time.UnixMilli(ms).UTC()
	return time.Date(c.Year(), c.Month(), c.Day(), c.Hour(), c.Minute(), c.Second(), c.Nanosecond(), t.Zone).UnixMilli(), nil
}

// FromDate reads the midnight that starts a day, in UTC if there is no zone.
func (t *Time) FromDate(ms int64) (int64, error) {
	if t.Zone == nil {
		return ms, nil
	}
	return t.FromLocal(ms)
}

// Parse reads text. RFC 3339 is always understood, whatever the layout.
func (t *Time) Parse(text []byte) (int64, error) {
	text = bytes.TrimSpace(text)
	if len(text) > maxSpeltBytes {
		return 0, errNotTime
	}
	dashed := len(text) >= len(time.DateOnly) && text[len("2006")] == '-'
	if exact := (time.Time{}); dashed && exact.UnmarshalText(text) == nil {
		return exact.UnixMilli(), nil
	}
	if t.Layout != "" {
		return t.parseLayout(string(text))
	}
	if !dashed {
		if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
			return t.FromInteger(n)
		}
		if x, err := ParsePlain(text); err == nil {
			return t.FromFloat(x)
		}
	}
	return t.parseSpelt(string(text))
}

func (t *Time) parseLayout(text string) (int64, error) {
	parsed, err := strftime.Parse(t.Layout, text)
	if err != nil {
		return 0, fmt.Errorf("that does not fit the layout %q; correct the time, or the layout in the mapping", t.Layout)
	}
	if strings.Contains(t.Layout, "%z") || strings.Contains(t.Layout, "%:z") {
		return parsed.UnixMilli(), nil
	}
	if parsed.Truncate(24*time.Hour).Equal(parsed) && !showsClock(t.Layout) {
		return t.FromDate(parsed.UnixMilli())
	}
	return t.FromLocal(parsed.UnixMilli())
}

func showsClock(layout string) bool {
	midnight := time.Unix(0, 0).UTC()
	return strftime.Format(layout, midnight) != strftime.Format(layout, midnight.Add(time.Hour))
}

// CheckLayout reports why a layout cannot read times.
func CheckLayout(layout string) error {
	if strings.Contains(layout, "%Z") || strings.Contains(layout, "%+") {
		return errors.New("a zone's abbreviation is ambiguous; use %z for an offset, or write the abbreviation itself and set zone")
	}
	sample := time.Date(2024, 11, 23, 0, 0, 0, 0, time.UTC)
	if parsed, err := strftime.Parse(layout, strftime.Format(layout, sample)); err != nil || !parsed.Equal(sample) {
		return errors.New(`it does not give a year, a month and a day; use strftime's notation, as in "%d/%m/%Y %H:%M:%S"`)
	}
	return nil
}
