package oracle

import "time"

type window struct {
	length            int64 // in milliseconds, or 0
	latest, watermark int64
	// reminders has every edge's time, and those of some that were deleted.
	reminders queue[reminder]
}

type reminder struct {
	edge
	time int64
}

// SetWindow starts, changes or ends the window. When one starts, the edges that
// are there get the latest time that any has had.
func (g *Graph) SetWindow(length time.Duration) {
	starts := g.length == 0 && length > 0
	if g.length = length.Milliseconds(); length == 0 {
		g.watermark, g.reminders.items = 0, nil
	}
	if !starts {
		return
	}
	g.watermark = 1
	g.reminders.before = func(a, b reminder) bool { return a.time < b.time }
	for e, times := range g.times {
		for i := range times {
			times[i] = g.latest
		}
		g.schedule(e, g.latest)
	}
}

// Watermark returns the highest that it has been given.
func (g *Graph) Watermark() int64 { return g.watermark }

// Latest returns the greatest time of any edge that it was asked to insert.
func (g *Graph) Latest() int64 { return g.latest }

// RaiseWatermark moves time on, and expires nothing yet.
func (g *Graph) RaiseWatermark(to int64) {
	if g.length > 0 {
		g.watermark = max(g.watermark, to)
	}
}

func (g *Graph) isOutside(time int64) bool { return g.length > 0 && time <= g.watermark-g.length }

func (g *Graph) schedule(e edge, time int64) {
	if g.length > 0 {
		g.reminders.add(reminder{e, time})
	}
}

// IsOverdue reports whether an edge outside the window is still in the graph.
func (g *Graph) IsOverdue() bool {
	for ; g.reminders.Len() > 0 && g.isOutside(g.reminders.items[0].time); g.reminders.take() {
		if times := g.times[g.reminders.items[0].edge]; len(times) > 0 && g.isOutside(times[0]) {
			return true
		}
	}
	return false
}

func (g *Graph) expire() (effective bool) {
	for ; g.IsOverdue(); effective = true {
		e := g.reminders.items[0].edge
		g.delete(e)
		for _, end := range []string{e.src, e.dst} {
			if v := g.vertices[end]; v != nil && len(v.edges) == 0 && len(v.scores) == 0 {
				g.remove(end)
			}
		}
	}
	return effective
}
