package incremental

// A supporter is a vertex that could give an orphan its value back, through
// other supporters, if it kept that value itself.
type supporter struct {
	vertex uint32
	next   int     // in the trail: the one that it supports, or -1 if it is the orphan
	weight float64 // of the edge to that one
}

// findSupport gives an orphan another source of the value that it has, and
// reports whether there is one.
//
// Where values travel unchanged, as in sswp and reach, the other way in often
// leads through the orphan's own subtree. So the search goes on backwards, among
// the vertices of that same value. If it fails, all of them are about to lose
// the value, and no later search looks at them again.
func (a *Analysis) findSupport(orphan uint32) bool {
	n := a.nodes.at(orphan)
	if a.ownValue(orphan) == n.Value {
		a.rescue(offer{value: n.Value, to: orphan})
		return true
	}
	first := len(a.trail)
	a.trail = append(a.trail, supporter{vertex: orphan, next: -1})
	for i := first; i < len(a.trail); i++ {
		o, ok := a.equalOffer(i)
		// In a component all offers are equal, so a ranking would tell nothing.
		if !ok && i == first && !a.Components && (n.ranked || a.isHub(orphan)) {
			o, ok = a.equalRanked(orphan, n.Value)
		}
		if ok {
			a.takeDetour(o, i)
			return true
		}
	}
	return false
}

// equalOffer looks for a neighbour that is sure to offer a supporter its value,
// and adds to the trail those that might. Of a hub it scans only the first
// block, which is enough where equal offers abound.
func (a *Analysis) equalOffer(i int) (offer, bool) {
	v := a.trail[i].vertex
	value := a.nodes.at(v).Value
	for _, d := range a.Directions {
		if a.Graph.Settle(d.Reverse(), v); a.nodes.at(v).ranked {
			continue
		}
		edges := a.kernel.skipToEqual(&a.nodes, a.Graph.Block(d.Reverse(), v, 0), value)
		for ; len(edges) > 0; edges = a.kernel.skipToEqual(&a.nodes, edges[1:], value) {
			switch e, n := edges[0], a.nodes.at(edges[0].Neighbor); {
			case !a.passesOn(n):
			case a.isGrounded(e.Neighbor):
				return offer{value, e.Weight, e.Neighbor, v}, true
			case !a.Components && n.Value == value && n.flags&visited == 0: // components have reconnect
				n.flags |= visited
				a.trail = append(a.trail, supporter{e.Neighbor, i, e.Weight})
			}
		}
	}
	return offer{}, false
}

// takeDetour takes an offer to a supporter, and passes it on to the orphan.
func (a *Analysis) takeDetour(o offer, i int) {
	depth := a.nodes.at(o.to).depth
	for j := i; j >= 0; j = a.trail[j].next {
		depth = min(depth, a.nodes.at(a.trail[j].vertex).depth)
	}
	for s := a.trail[i]; ; s = a.trail[s.next] {
		a.nodes.at(s.vertex).depth = depth // or each step would lower the whole path again
		if a.rescue(o); s.next < 0 {
			return
		}
		o = offer{o.value, s.weight, s.vertex, a.trail[s.next].vertex}
	}
}

func (a *Analysis) endTrail() {
	for _, s := range a.trail {
		a.nodes.at(s.vertex).flags &^= visited
	}
	a.trail = a.trail[:0]
}
