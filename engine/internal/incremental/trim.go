package incremental

import "github.com/hopstream/hopstream/engine/internal/graph"

// trimming is the working state of trim.
type trimming struct {
	cut     float64  // the old value at the top of the subtree that was cut off
	orphans []uint32 // in the order found, so parents come before children
	invalid []uint32 // have lost their value
	judged  []uint32 // flagged grounded or hanging
}

// orphan cuts v, and so its subtree, off the tree.
func (a *Analysis) orphan(v uint32) {
	a.cut = a.nodes.At(v).Value
	a.enlist(v)
}

func (a *Analysis) enlist(orphan uint32) {
	a.nodes.At(orphan).flags |= orphaned
	a.orphans = append(a.orphans, orphan)
}

// trim walks down the cut-off subtree. An orphan that finds an equally good
// parent keeps its value, and its descendants are never visited. The others
// start again from the best that their remaining neighbours offer.
func (a *Analysis) trim() {
	for i := 0; i < len(a.orphans); i++ { //nolint:intrange // the loop adds orphans
		v := a.orphans[i]
		if o, ok := a.equalOffer(v); ok {
			a.attach(o)
			a.nodes.At(v).flags |= grounded
		} else {
			a.invalidate(v)
		}
	}
	a.unflag(a.orphans)
	a.unflag(a.judged)
	for _, v := range a.invalid {
		if o := a.bestOffer(v); o.value != a.unreached {
			a.adopt(o)
		}
	}
	a.orphans, a.invalid, a.judged = a.orphans[:0], a.invalid[:0], a.judged[:0]
}

func (a *Analysis) unflag(vertices []uint32) {
	for _, v := range vertices {
		a.nodes.At(v).flags &= touched
	}
}

// invalidate takes away the value of v, which orphans its children.
func (a *Analysis) invalidate(v uint32) {
	a.touch(v).State = State{Value: a.unreached}
	a.invalid = append(a.invalid, v)
	for _, d := range a.Directions {
		a.Graph.Settle(d, v)
		for i := range a.Graph.Blocks(d, v) {
			for _, e := range a.Graph.Block(d, v, i) {
				if n := a.nodes.At(e.Neighbor); n.Parent == v && n.flags&orphaned == 0 {
					a.enlist(e.Neighbor)
				}
			}
		}
	}
}

// equalOffer looks for another source of the value that v has.
func (a *Analysis) equalOffer(v uint32) (offer, bool) {
	value := a.nodes.At(v).Value
	if a.ownValue(v) == value {
		return offer{value: value, to: v}, true
	}
	for _, d := range a.Directions {
		a.Graph.Settle(d.Reverse(), v)
		for i := range a.Graph.Blocks(d.Reverse(), v) {
			edges := a.Graph.Block(d.Reverse(), v, i)
			for edges = a.kernel.skipToEqual(&a.nodes, edges, value); len(edges) > 0; {
				if e := edges[0]; a.isGrounded(e.Neighbor) {
					return offer{value, e.Weight, e.Neighbor, v}, true
				}
				edges = a.kernel.skipToEqual(&a.nodes, edges[1:], value)
			}
		}
	}
	return offer{}, false
}

// isGrounded reports whether v is sure to keep its value. Where values can be
// equal around a cycle, an orphan's own descendant may offer it the same value,
// so the test climbs the tree. It remembers its verdict along the way, and
// stops at a value better than any in the cut-off subtree.
//
// The verdict "hanging" is kept even if the orphan above is rescued later.
// That may cost a recomputation, and never a wrong value.
func (a *Analysis) isGrounded(v uint32) bool {
	climbed := len(a.judged)
	n := a.nodes.At(v)
	for n.flags&^touched == 0 && n.Parent != graph.None && !a.kernel.NeedUpd(a.cut, n.Value) {
		a.judged = append(a.judged, v)
		v = n.Parent
		n = a.nodes.At(v)
	}
	verdict := grounded
	if n.flags&grounded == 0 && n.flags&(orphaned|hanging) != 0 {
		verdict = hanging
	}
	for _, below := range a.judged[climbed:] {
		a.nodes.At(below).flags |= verdict
	}
	return verdict == grounded
}

// bestOffer returns the best of v's own value and what its neighbours offer.
func (a *Analysis) bestOffer(v uint32) offer {
	best := offer{value: a.ownValue(v), to: v}
	for _, d := range a.Directions {
		a.Graph.Settle(d.Reverse(), v)
		for i := range a.Graph.Blocks(d.Reverse(), v) {
			best = a.kernel.pullBest(&a.nodes, a.Graph.Block(d.Reverse(), v, i), best)
		}
	}
	return best
}
