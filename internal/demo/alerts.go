package demo

import (
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/wording"
	"github.com/hopstream/hopstream/schemas"
)

// The screen shows a few alerts of each state and length of path.
const maxOfAKind, longPath = 2, 4

// alerts counts all alerts, and keeps a sample.
type alerts struct {
	analyses        []config.Analysis
	raised, cleared int
	sample          []*schemas.Alert
}

func (a *alerts) add(alert *schemas.Alert) {
	if alert.Raised {
		a.raised++
	} else {
		a.cleared++
	}
	alike, wasShown := 0, false
	for _, shown := range a.sample {
		wasShown = wasShown || shown.Analysis == alert.Analysis && shown.Vertex == alert.Vertex
		if shown.Raised == alert.Raised && kindOfPath(shown) == kindOfPath(alert) {
			alike++
		}
	}
	isRoot := len(alert.Path.Steps) == 1
	if !isRoot && alert.Raised != wasShown && alike < maxOfAKind {
		a.sample = append(a.sample, alert)
	}
}

func kindOfPath(alert *schemas.Alert) int { return min(len(alert.Path.Steps), longPath) }

func (a *alerts) print(w io.Writer) {
	if a.raised == 0 {
		fmt.Fprint(w, "No alert was raised.\n\n")
		return
	}
	fmt.Fprintf(w, "Alerts: %s raised, %s cleared\n", grouped(a.raised), grouped(a.cleared))
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, alert := range a.sample {
		fmt.Fprintf(columns, "  %s\t%s\t%s\n", wording.State(&alert.Alert), shown(alert.Analysis), wording.Sentence(&alert.Alert, a.analyses))
	}
	_ = columns.Flush() // into memory
	if more := a.raised + a.cleared - len(a.sample); more > 0 {
		fmt.Fprintf(w, "  and %s more\n", grouped(more))
	}
	fmt.Fprintln(w)
}
