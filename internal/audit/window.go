package audit

import (
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// theWindow stands among the names of analyses, none of which has a space.
const theWindow = "the window"

// moveTime takes the watermark on trust, as it depends on which partitions had
// records waiting. Given that, edges must expire exactly when they are due.
func (v *values) moveTime(r *schemas.Result) {
	switch {
	case v.graph == nil, v.shuffled, r.Watermark == 0 && v.graph.Watermark() == 0 && r.Cause != schemas.CauseExpiry:
		return
	case v.cfg.Window == 0:
		v.loseGraph("it has a watermark, and this configuration has no window")
		return
	case r.Watermark < v.graph.Watermark():
		v.mistimed("takes the watermark back")
		return
	}
	v.graph.SetWindow(v.cfg.Window) // not before the first watermark, as the window may have been added
	v.graph.RaiseWatermark(r.Watermark)
	switch {
	case r.Cause == schemas.CauseRecord && v.graph.IsOverdue():
		v.mistimed("comes while an edge that is outside the window has not expired")
	case r.Cause == schemas.CauseExpiry && !v.graph.Apply(engine.Update{Op: engine.Expire}):
		v.mistimed("is an expiry, and no edge is outside the window")
	}
}

// mistimed gives the graph up, as it cannot be told which edges the deployment has.
func (v *values) mistimed(what string) {
	v.suspect(theWindow, v.at, "version %d %s", v.version, what)
	v.loseGraph("it does not fit the window of this configuration")
}
