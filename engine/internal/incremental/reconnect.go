package incremental

import "github.com/hopstream/hopstream/engine/internal/graph"

// A search walks down one side of a cut tree.
type search struct {
	found []uint32
	next  int // in found
	spent int // edges looked at
}

// reconnect hangs the subtree of an orphan back into its component by any edge
// that still joins the two, and reports whether there is one. Trimming would
// take the values of most of the subtree on its way to that edge, only to give
// them back.
//
// Both sides are searched by turns, so the cost is that of the smaller.
func (a *Analysis) reconnect(orphan uint32) bool {
	headStart := 64 // most subtrees are tiny, and most origins are hubs
	if a.Tiny {
		headStart = 0
	}
	below, above := &a.sides[0], &a.sides[1]
	defer a.endSearches()
	a.visit(below, orphan)
	a.visit(above, a.nodes.at(orphan).Origin)
	for below.next < len(below.found) && above.next < len(above.found) {
		side := below
		if cost := a.costOfStep(below); cost > headStart && a.costOfStep(above) < cost {
			side = above
		}
		if o, crosses := a.step(side, side == above); crosses {
			if side == above {
				o.from, o.to = o.to, o.from
			}
			a.reroot(o, orphan)
			return true
		}
	}
	return false
}

func (a *Analysis) visit(side *search, v uint32) {
	if n := a.nodes.at(v); n.flags&visited == 0 {
		n.flags, side.found = n.flags|visited, append(side.found, v)
	}
}

func (a *Analysis) endSearches() {
	for i, side := range a.sides {
		for _, v := range side.found {
			a.nodes.at(v).flags &^= visited
		}
		a.sides[i] = search{found: side.found[:0]}
	}
}

// costOfStep returns what a side will have spent after its next step.
func (a *Analysis) costOfStep(side *search) int {
	return side.spent + 1 + a.measure(side.found[side.next:][:1]).edges
}

// step looks through the edges of a side's next vertex for one from the other side.
func (a *Analysis) step(side *search, isAbove bool) (o offer, crosses bool) {
	v := side.found[side.next]
	side.spent, side.next = a.costOfStep(side), side.next+1
	for _, d := range a.Directions {
		for i := range a.Graph.Blocks(d, v) {
			for _, e := range a.Graph.Block(d, v, i) {
				switch n := a.nodes.at(e.Neighbor); {
				case e.Neighbor == graph.None, a.standsAlone(n):
				case n.Parent == v && n.standing != orphaned:
					a.visit(side, e.Neighbor)
				case a.isGrounded(e.Neighbor) != isAbove:
					return offer{n.Value, e.Weight, e.Neighbor, v}, true
				}
			}
		}
	}
	return offer{}, false
}

// reroot takes an offer to a descendant of the orphan, and turns the path
// between the two around.
func (a *Analysis) reroot(o offer, orphan uint32) {
	for {
		n := a.nodes.at(o.to)
		turned := offer{o.value, n.Weight, o.to, n.Parent}
		n.depth = a.cut.depth // or each step would lower the whole path again
		a.rescue(o)
		if a.judged = append(a.judged, o.to); o.to == orphan {
			return
		}
		o = turned
	}
}
