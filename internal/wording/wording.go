// Package wording writes results for people to read.
package wording

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/schemas"
)

// Alert returns one printable line, such as
//
//	raised   hops  b is 2 hops away: a -(12.5)-> x -(3)-> b  [version 42, payments/3@1017]
func Alert(alert *schemas.Alert, analyses []config.Analysis) string {
	origin := fmt.Sprint("version ", alert.Version)
	if s := alert.Source; s != nil {
		origin += fmt.Sprintf(", %s/%d@%d", id(s.Topic), s.Partition, s.Offset)
	}
	return fmt.Sprintf("%-7s  %s  %s  [%s]", State(&alert.Alert), id(alert.Analysis), Sentence(&alert.Alert, analyses), origin)
}

// State returns "raised" or "cleared".
func State(alert *engine.Alert) string {
	if alert.Raised {
		return "raised"
	}
	return "cleared"
}

// Sentence says what an alert has found, and by which path.
func Sentence(alert *engine.Alert, analyses []config.Analysis) string {
	var analysis config.Analysis // it may be gone from the configuration
	if i := slices.IndexFunc(analyses, func(a config.Analysis) bool { return a.Name == alert.Analysis }); i >= 0 {
		analysis = analyses[i]
	}
	sentence := id(alert.Vertex) + " " + finding(alert, &analysis)
	if len(alert.Path.Steps) > 1 {
		sentence += ": " + drawn(alert.Path, analysis.Direction)
	}
	return sentence
}

// finding says what an alert's value means, as the rest of a sentence about its vertex.
func finding(alert *engine.Alert, analysis *config.Analysis) string {
	value := number(alert.Value.Number)
	switch {
	case analysis.Algorithm == "wcc" && !alert.Value.Valid:
		return "is no longer the oldest of a component"
	case analysis.Algorithm == "wcc":
		return "is the oldest in a component of " + value
	case !alert.Value.Valid:
		return "is out of reach"
	case len(alert.Path.Steps) == 1 && !alert.Path.Truncated && analysis.Roots != "":
		return "is in " + id(analysis.Roots)
	}
	switch analysis.Algorithm {
	case "bfs":
		if value == "1" {
			return "is 1 hop away"
		}
		return "is " + value + " hops away"
	case "sssp":
		return "is at a distance of " + value
	case "sswp":
		return "has a path of width " + value
	case "reach":
		return "is within reach"
	}
	return "has the value " + value
}

// drawn writes a path, with arrows that point the way of its edges.
func drawn(path engine.Path, direction string) string {
	arrow := map[string]string{"": " -(%s)-> ", "in": " <-(%s)- ", "both": " -(%s)- "}[direction]
	var line strings.Builder
	if path.Truncated {
		line.WriteString("...")
	}
	for i, step := range path.Steps {
		if i > 0 || path.Truncated {
			fmt.Fprintf(&line, arrow, number(step.Weight))
		}
		line.WriteString(id(step.Vertex))
	}
	return line.String()
}

// number writes a value in full, with no exponent if it is of an everyday size.
func number(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e21) {
		return strconv.FormatFloat(x, 'g', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// id leaves room for every byte to need an escape, so that no id is cut.
func id(text string) string { return printable.Line(text, 4*engine.MaxIDBytes) }
