package mapping

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"
)

func TestNumbers(t *testing.T) {
	for decimal, cases := range map[Decimal]map[string]float64{
		"":    {"1234.5": 1234.5, " 1e3 ": 1000, "1 234.5": 1234.5, "1'234": 1234, "$12.50": 12.5, "(5)": -5, "5-": -5, "\u22125": -5, "-€3": -3, "1.234": 1.234},
		Point: {"1,234": 1234, "1,234,567.5": 1234567.5, "12,34,567": 1234567, "1.234": 1.234, "$1,000.00": 1000},
		Comma: {"1,234": 1.234, "1.234": 1234, "1.234,5": 1234.5, "1\u00a0234,5 €": 1234.5, ",5": 0.5, "1,5E+3": 1500, "-7": -7},
	} {
		for text, want := range cases {
			if got, err := (&Number{Decimal: decimal}).Parse([]byte(text)); got != want || err != nil {
				t.Errorf("%q with decimal %q: got %v, %v; want %v", text, decimal, got, err, want)
			}
		}
	}
	for decimal, cases := range map[Decimal]map[string]string{
		"": {
			"1,234": "set decimal", "12,5": "set decimal", "1,234.5": "set decimal", "EtaH": "base64_places", "1e999": "64-bit",
			"": "not a number", "-": "not a number", "$": "not a number", "NaN": "not a number", "12 5": "not a number", "5%": "not a number", "50¢": "not a number", "--5": "not a number",
		},
		Point: {"12,5": "decimal point", "0,123": "decimal point", "1,23,4": "not a number"},
		Comma: {"12.5": "decimal comma", "0.123": "decimal comma", "1,234,567": "decimal comma"},
	} {
		for text, want := range cases {
			if got, err := (&Number{Decimal: decimal}).Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%q with decimal %q: got %v, %v; want %q", text, decimal, got, err, want)
			}
		}
	}
}

func TestAScaleOfTenthsIsExact(t *testing.T) {
	for _, c := range []struct{ x, scale, want float64 }{{1999, 0.01, 19.99}, {3e18, 1e-18, 3}, {3, 1000, 3000}, {3, 0.5, 1.5}, {3, 0, 3}} {
		if times, over := (&Number{Scale: c.scale}).Factors(); c.x*times/over != c.want {
			t.Errorf("%v at a scale of %v is %v, want %v", c.x, c.scale, c.x*times/over, c.want)
		}
	}
}

func TestTimes(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	const noon, midnight = "2024-03-04T12:00:00Z", "2024-03-04T00:00:00Z"
	for _, c := range []struct {
		time  Time
		want  string // a time, or a part of the error
		texts []string
	}{
		{Time{}, noon, []string{
			"1709553600", "1709553600000", "1709553600000000", "1709553600000000000", "1709553600.0004", "2024-03-04 12:00 UTC", "2024/3/4 07:00:00 -0500",
			"Mon, 04 Mar 2024 12:00:00 GMT", "March 4th, 2024 at 12:00 PM UTC", "04/Mar/2024:17:30:00 +0530", "2024-03-04 08:30:00-03:30",
			"2024-03-04T13:00:00+01:00[Europe/Berlin]", "20240304T120000Z", "2024-03-04 12:00:00.000 +0000 UTC",
		}},
		{Time{}, "2024-03-04T12:00:00.007Z", []string{"1709553600.007", "2024-03-04 12:00:00,0079Z"}},
		{Time{}, midnight, []string{"2024-03-04", "4 March 2024", "04-Mar-24", "Mar 4, 2024", "2024-03-04 12:00 am Z"}},
		{Time{}, "unit", []string{"20240304", "202403041200", "20240304120000", "45355", "7", "-619524000000"}},
		{Time{}, "zone", []string{"2024-03-04 12:00:00", "2024-03-04T12:00", "4 Mar 2024 1:00 pm"}},
		{Time{}, "dmy or mdy", []string{"03/04/2024", "25/04/2024", "3.4.2024 12:00Z"}},
		{Time{}, "layout", []string{"", "noon", "2024-03-04 24:30Z", "2024-03-04 13:00 pm Z", "2024-03-04 12:00 EST", "4 Mai 2024", "2024-03-04x"}},
		{Time{}, "no day 30", []string{"2024-02-30"}},
		{Time{Zone: berlin}, noon, []string{"2024-03-04 13:00:00", "2024-03-04T12:00:00Z"}},
		{Time{Zone: berlin}, "2024-07-03T22:00:00Z", []string{"2024-07-04"}},
		{Time{Order: DayFirst}, midnight, []string{"04/03/2024", "4.3.24", "2024-03-04"}},
		{Time{Order: MonthFirst}, midnight, []string{"03/04/2024", "3-4-24"}},
		{Time{Order: YearFirst}, midnight, []string{"24/03/04"}},
		{Time{Order: MonthFirst}, "no day 4 in month 25", []string{"25/04/2024"}},
		{Time{Order: DayFirst, OrderIsInferred: true}, "may be the year", []string{"04/03/24"}},
		{Time{Unit: "s"}, "1970-01-01T00:00:07Z", []string{"7"}},
		{Time{Unit: "us"}, "1969-12-31T23:59:59.999Z", []string{"-1"}},
		{Time{Unit: "d"}, midnight, []string{"19786"}},
		{Time{Unit: "d"}, "range", []string{"1709553600000000"}},
		{Time{Unit: Excel, Zone: time.UTC}, noon, []string{"45355.5", "45355.4999999999"}},
		{Time{Layout: "%Y%m%d"}, midnight, []string{"20240304", midnight}},
		{Time{Layout: "%d|%m|%Y %H", Zone: berlin}, noon, []string{"04|03|2024 13"}},
		{Time{Layout: "%d|%m|%Y %H"}, "zone", []string{"04|03|2024 00"}},
		{Time{Layout: "%Y%m%d %H %z", Zone: berlin}, noon, []string{"20240304 14 +0200"}},
		{Time{Layout: "%Y%m%d"}, "does not fit", []string{"1709553600"}},
	} {
		for _, text := range c.texts {
			ms, err := c.time.Parse([]byte(text))
			got := time.UnixMilli(ms).UTC().Format(time.RFC3339Nano)
			if (err == nil && got != c.want) || (err != nil && (strings.HasSuffix(c.want, "Z") || !strings.Contains(err.Error(), c.want))) {
				t.Errorf("%q with %+v: got %s, %v; want %s", text, c.time, got, err, c.want)
			}
		}
	}
}

func TestIDs(t *testing.T) {
	two := []Field{{"a"}, {"b"}}
	for _, c := range []struct {
		id         ID
		text, want string // want is empty for an error
	}{
		{ID{Parts: two[:1], Case: Lower, Strip: []string{`\x`, "0x"}, Prefix: "ETH:"}, "0XAbÉ", "ETH:abé"},
		{ID{Parts: two[:1], Case: Upper, Remove: " -"}, "de89 3704-00", "DE89370400"},
		{ID{Parts: two[:1], Strip: []string{"0x"}}, "0XAB", "0XAB"},
		{ID{Parts: two[:1], Unicode: NFC}, "Zoe\u0308", "Zo\u00eb"},
		{ID{Parts: two[:1], Unicode: NFKC}, "ＡＢ１", "AB1"},
		{ID{Parts: two, Separator: ":", Case: Lower}, "Bank:A:1", "bank:a:1"},
		{ID{Parts: two[:1], Prefix: "card:", Remove: " "}, " ", ""},
		{ID{Parts: two[:1], Case: Lower}, "caf\xe9", ""},
	} {
		if got, err := c.id.AppendWhole(nil, []byte(c.text)); (err != nil) != (c.want == "") || (err == nil && string(got) != c.want) {
			t.Errorf("%q: got %q, %v; want %q", c.text, got, err, c.want)
		}
	}
}

func TestAStreakRaisesTheAlarmLessAndLessOften(t *testing.T) {
	var s Streak
	var alarms []int64
	for i := range 2500 {
		if i == 19 || i == 300 {
			s.Accepted()
		} else if s.Rejected() {
			alarms = append(alarms, s.Length())
		}
	}
	if want := []int64{20, 200, 20, 200, 2000}; !slices.Equal(alarms, want) {
		t.Errorf("got %v, want %v", alarms, want)
	}
}

func FuzzSpellings(f *testing.F) {
	for _, seed := range []string{"(1.234,5 €)", "Mon, 04 Mar 2024 12:00:00.5 pm +01:00", "25/4/2024 1:02", "EtaH", "1709553600.5"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for _, n := range []Number{{}, {Decimal: Point}, {Decimal: Comma}, {Base64Places: new(2)}} {
			if x, err := n.Parse(text); err == nil && !(math.Abs(x) <= math.MaxFloat64) {
				t.Errorf("%q is %v", text, x)
			}
		}
		// What needs no setting must mean the same under every order.
		plain, err := (&Time{Zone: time.UTC}).Parse(text)
		for _, order := range []Order{DayFirst, MonthFirst} {
			if ms, _ := (&Time{Zone: time.UTC, Order: order}).Parse(text); err == nil && ms != plain {
				t.Errorf("%q is %d, and %d in the order %s", text, plain, ms, order)
			}
		}
		if id, err := (&ID{Parts: []Field{{"a"}}, Case: Upper, Strip: []string{"é"}}).AppendWhole(nil, text); err == nil && !utf8.Valid(id) {
			t.Errorf("%q became %q", text, id)
		}
	})
}
