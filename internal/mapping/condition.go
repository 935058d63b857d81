package mapping

import (
	"slices"
	"strconv"
)

// A Condition is a test of one field: against a list of values, or a range.
type Condition struct {
	Path string
	// Among lists the values that pass or, with Not, the only ones that fail.
	Among []string
	// Blank puts a field that is absent, null or empty among them.
	Blank bool
	Not   bool
	// Min and Max are inclusive, and apply before any scale.
	Min, Max *float64
}

// IsRange reports whether the field is compared as a number.
func (c *Condition) IsRange() bool { return c.Min != nil || c.Max != nil }

// PassesBlank tests a field with no value.
func (c *Condition) PassesBlank() bool { return !c.IsRange() && c.Blank != c.Not }

// PassesText tests a field's text, exactly.
func (c *Condition) PassesText(text []byte) bool {
	return slices.ContainsFunc(c.Among, func(listed string) bool { return listed == string(text) }) != c.Not
}

// PassesNumber tests a field that the mapping reads as a number.
func (c *Condition) PassesNumber(x float64) bool {
	if c.IsRange() {
		return (c.Min == nil || x >= *c.Min) && (c.Max == nil || x <= *c.Max)
	}
	return slices.ContainsFunc(c.Among, func(listed string) bool {
		y, err := strconv.ParseFloat(listed, 64)
		return err == nil && x == y
	}) != c.Not
}
