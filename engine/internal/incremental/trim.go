package incremental

import "github.com/hopstream/hopstream/engine/internal/graph"

// trimming is the working state of trim.
type trimming struct {
	cut     node     // the top of the subtree that was cut off, as it was
	orphans []uint32 // in the order found, so parents come before children
	invalid []uint32 // have lost their value
	judged  []uint32 // were found grounded or hanging
	trail   []supporter
	sides   [2]search
}

// standing is what trim knows of a vertex.
type standing uint8

const (
	unknown  standing = iota
	orphaned          // has lost its parent
	hanging           // was found to descend from an orphan
	grounded          // is sure to keep its value
)

// orphan cuts v, and so its subtree, off the tree.
func (a *Analysis) orphan(v uint32) {
	a.cut = *a.nodes.at(v)
	a.enlist(v)
}

func (a *Analysis) enlist(orphan uint32) {
	a.nodes.at(orphan).standing = orphaned
	a.orphans = append(a.orphans, orphan)
}

// trim walks down the cut-off subtree. An orphan that finds an equally good
// path keeps its value, and its descendants are never visited. The others
// start again from the best that their remaining neighbours offer.
func (a *Analysis) trim() {
	for i := 0; i < len(a.orphans); i++ { //nolint:intrange // the loop adds orphans
		switch v := a.orphans[i]; {
		case a.nodes.at(v).standing == grounded: // on another orphan's detour
		case a.findSupport(v):
		case a.Components && len(a.invalid) == 0 && a.reconnect(v):
		default:
			a.invalidate(v)
		}
	}
	for _, vertices := range [...][]uint32{a.orphans, a.judged} {
		for _, v := range vertices {
			a.nodes.at(v).standing = unknown
		}
	}
	a.endTrail()
	for _, v := range a.invalid {
		if o := a.bestOffer(v); o.value != a.unreached && a.isWithinLimit(o.value) {
			a.adopt(o)
		}
	}
	a.orphans, a.invalid, a.judged = a.orphans[:0], a.invalid[:0], a.judged[:0]
}

// rescue gives an orphan a new parent. Its depth must not rise, as that of its
// subtree would have to, so its new ancestors' depths are lowered instead.
func (a *Analysis) rescue(o offer) {
	n := a.nodes.at(o.to)
	depth := n.depth
	a.attach(o)
	n.depth, n.standing = min(n.depth, depth), grounded
	for above := a.nodes.at(o.from); above.Value == o.value && above.depth > depth; above = a.nodes.at(above.Parent) {
		above.depth = depth
	}
}

// invalidate takes away the value of v, which orphans its children.
func (a *Analysis) invalidate(v uint32) {
	isParent := a.passesOn(a.nodes.at(v))
	a.touch(v).State = State{Value: a.unreached}
	if a.invalid = append(a.invalid, v); !isParent {
		return
	}
	for _, d := range a.Directions {
		a.Graph.Settle(d, v)
		for i := range a.Graph.Blocks(d, v) {
			for _, e := range a.Graph.Block(d, v, i) {
				if n := a.nodes.at(e.Neighbor); n.Parent == v && n.standing != orphaned {
					a.enlist(e.Neighbor)
				}
			}
		}
	}
}

// isGrounded reports whether v is sure to keep its value. Where values can be
// equal around a cycle, an orphan's own descendant may offer it the same value,
// so the test climbs the tree, and remembers its verdict along the way.
//
// The verdict "hanging" is kept even if the orphan above is rescued later.
// That may cost a recomputation, and never a wrong value.
func (a *Analysis) isGrounded(v uint32) bool {
	climbed := len(a.judged)
	n := a.nodes.at(v)
	for n.standing == unknown && n.Parent != graph.None && !a.isAboveCut(n) {
		a.judged = append(a.judged, v)
		v = n.Parent
		n = a.nodes.at(v)
	}
	verdict := grounded
	if n.standing == orphaned || n.standing == hanging {
		verdict = hanging
	}
	for _, below := range a.judged[climbed:] {
		a.nodes.at(below).standing = verdict
	}
	return verdict == grounded
}

// isAboveCut reports that n is too high in the tree to be in the cut-off subtree.
func (a *Analysis) isAboveCut(n *node) bool {
	if n.Value == a.cut.Value {
		return n.depth < a.cut.depth
	}
	return a.kernel.NeedUpd(a.cut.Value, n.Value)
}

// bestOffer returns the best of v's own value and what its neighbours offer.
func (a *Analysis) bestOffer(v uint32) offer {
	best := offer{value: a.ownValue(v), to: v}
	if a.standsAlone(a.nodes.at(v)) {
		return best
	}
	if a.nodes.at(v).ranked {
		if o := a.bestRanked(a.rankings[v], v); a.kernel.NeedUpd(best.value, o.value) {
			return o
		}
		return best
	}
	for _, d := range a.Directions {
		a.Graph.Settle(d.Reverse(), v)
		for i := range a.Graph.Blocks(d.Reverse(), v) {
			best = a.kernel.pullBest(&a.nodes, a.Graph.Block(d.Reverse(), v, i), best)
		}
	}
	return best
}
