package config

import (
	"cmp"
	"regexp"
	"strconv"
	"time"
)

const (
	day       = 24 * time.Hour
	maxWindow = 36500 * day
)

var longSpan = regexp.MustCompile(`^(\d{1,5}(?:\.\d+)?)([dw])(.*)$`)

// span reads a duration that may begin with days or weeks.
func (p *parser) span(s setting) time.Duration {
	text := p.text(s)
	days, rest := 0.0, text
	if match := longSpan.FindStringSubmatch(text); match != nil {
		days, _ = strconv.ParseFloat(match[1], 64)
		if rest = cmp.Or(match[3], "0"); match[2] == "w" {
			days *= 7
		}
	}
	d, err := time.ParseDuration(rest)
	total := days*float64(day) + float64(d)
	if err != nil || d < 0 || total < float64(time.Millisecond) || total > float64(maxWindow) {
		p.fail(s, "%s is %q; use a number with a unit (ms, s, m, h, d, w), as in 30d, from 1ms to %dd", s.name, text, maxWindow/day)
	}
	return (time.Duration(days*float64(day)) + d).Round(time.Millisecond)
}

// defaultClockSkew lets no edge from the future expire more than half of the
// window, and allows for a wrong time zone where the window is long enough.
func (c *Config) defaultClockSkew() time.Duration { return min(c.Window/2, day) }
