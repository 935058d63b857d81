package mapping

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// An Order is that of the day, the month and the year in a date of numbers.
type Order string

// The orders.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

var (
	errOrder     = dateError("the day and the month may be either way round", "set the time's order %s to dmy or mdy")
	errShortYear = dateError("any of its numbers may be the year", "set the time's order %s to dmy, mdy or ymd")
)

// A time is an optional weekday, a date, and optionally a clock and a zone.
var (
	weekday = regexp.MustCompile(`^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +`)

	numberDate  = regexp.MustCompile(`^(\d{1,4})[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d?)`)
	compactDate = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)(?:t(\d\d)(\d\d)(\d\d))`)
	dayAndName  = regexp.MustCompile(`^(\d\d?)(?:st|nd|rd|th|\.)?[- /]?([a-z]{3,9})\.?,?[- /]?(\d{4}|\d\d)`)
	nameAndDay  = regexp.MustCompile(`^([a-z]{3,9})\.?[- ]+(\d\d?)(?:st|nd|rd|th)?,?[- ](\d{4})`)

	clockAndZone = regexp.MustCompile(`^(?:t|,? +(?:at )?|:)(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?[ \x{a0}\x{202f}]*([ap]m)?` +
		` *(z|utc|gmt)?(?:([-+]\d\d?):?(\d\d)?(?: ?\[[\w/+-]+\]| utc)?)?$`)
)

// OrderOf returns the order that a time's date can only have, or "" if it
// shows none. It reports whether the text is a date that needs an order at all.
func OrderOf(text []byte) (order Order, needsOne bool) {
	parts := numberDate.FindStringSubmatch(weekday.ReplaceAllString(strings.ToLower(string(text)), ""))
	if parts == nil || len(parts[1]) > 2 || len(parts[3]) != 4 {
		return "", false
	}
	switch first, second := atoi(parts[1]), atoi(parts[2]); {
	case first > 12 && first <= 31 && second <= 12:
		return DayFirst, true
	case second > 12 && second <= 31 && first <= 12:
		return MonthFirst, true
	default:
		return "", first != second
	}
}

func (t *Time) parseSpelt(text string) (int64, error) {
	text = weekday.ReplaceAllString(strings.ToLower(text), "")
	text = compactDate.ReplaceAllString(text, "$1-$2-$3 $4:$5:$6")
	d, rest, err := t.cutDate(text)
	if err != nil {
		return 0, err
	}
	midnight := time.Date(d.year, time.Month(d.month), d.day, 0, 0, 0, 0, time.UTC)
	if int(midnight.Month()) != d.month || midnight.Day() != d.day {
		return 0, dateError(fmt.Sprintf("there is no day %d in month %d", d.day, d.month), "correct it, or set the time's order %s")
	}
	if rest == "" {
		return t.FromDate(midnight.UnixMilli())
	}
	return t.addClock(midnight, rest)
}

type date struct{ year, month, day int }

func (t *Time) cutDate(text string) (d date, rest string, err error) {
	if parts := numberDate.FindStringSubmatch(text); parts != nil {
		d, err = t.order(parts[1], parts[2], parts[3])
		return d, text[len(parts[0]):], err
	}
	if parts := dayAndName.FindStringSubmatch(text); parts != nil && month(parts[2]) > 0 {
		if len(parts[3]) == 2 && t.Order == YearFirst {
			parts[1], parts[3] = parts[3], parts[1]
		}
		return date{year(parts[3]), month(parts[2]), atoi(parts[1])}, text[len(parts[0]):], nil
	}
	if parts := nameAndDay.FindStringSubmatch(text); parts != nil && month(parts[1]) > 0 {
		return date{year(parts[3]), month(parts[1]), atoi(parts[2])}, text[len(parts[0]):], nil
	}
	return d, "", errNotTime
}

func (t *Time) order(a, b, c string) (date, error) {
	switch {
	case len(a) == 3:
		return date{}, errNotTime
	case len(a) == 4, t.Order == YearFirst && len(c) < 4:
		return date{year(a), atoi(b), atoi(c)}, nil
	case len(c) < 4 && (t.Order == "" || t.OrderIsInferred):
		return date{}, errShortYear
	case t.Order == DayFirst, atoi(a) == atoi(b):
		return date{year(c), atoi(b), atoi(a)}, nil
	case t.Order == MonthFirst:
		return date{year(c), atoi(a), atoi(b)}, nil
	}
	return date{}, errOrder
}

func (t *Time) addClock(midnight time.Time, text string) (int64, error) {
	parts := clockAndZone.FindStringSubmatch(text)
	if parts == nil {
		return 0, errNotTime
	}
	hour, minute, second, ms := atoi(parts[1]), atoi(parts[2]), atoi(parts[3]), atoi((parts[4] + "000")[:3])
	half, utc, offsetHours, offsetMinutes := parts[5], parts[6], parts[7], atoi(parts[8])
	if hour > 23 || minute > 59 || second > 60 || (half != "" && hour > 12) || offsetMinutes > 59 || max(atoi(offsetHours), -atoi(offsetHours)) > 23 {
		return 0, errNotTime
	}
	switch half {
	case "am":
		hour %= 12
	case "pm":
		hour = hour%12 + 12
	}
	local := midnight.UnixMilli() + int64(((hour*60+minute)*60+second)*1000+ms)
	if utc == "" && offsetHours == "" {
		return t.FromLocal(local)
	}
	if strings.HasPrefix(offsetHours, "-") {
		offsetMinutes = -offsetMinutes
	}
	return local - int64(atoi(offsetHours)*60+offsetMinutes)*60_000, nil
}

// month returns the month that an English name or its start stands for, or 0.
func month(name string) int {
	for m := time.January; m <= time.December; m++ {
		if strings.HasPrefix(strings.ToLower(m.String()), name) {
			return int(m)
		}
	}
	return 0
}

// year takes two digits for 1969 to 2068, as POSIX does.
func year(digits string) int {
	switch n := atoi(digits); {
	case len(digits) > 2:
		return n
	case n < 69:
		return 2000 + n
	default:
		return 1900 + n
	}
}

// atoi reads digits that a pattern has matched. None are 0.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
