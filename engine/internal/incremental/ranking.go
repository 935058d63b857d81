package incremental

import (
	"slices"

	"github.com/hopstream/hopstream/engine/internal/graph"
)

// A ranking keeps the offers that a hub's edges make, best first. Without it a
// hub whose best edge is deleted again and again, as when a window expires
// payments of rising amounts, would be scanned each time.
//
// Every edge has an entry at least as good as its present offer. Entries are
// corrected only when they reach the top, so a deletion costs nothing.
type ranking struct {
	heap[link]
	// limit is the size at which so many entries may be stale that the ranking is dropped.
	limit int
	// latest is the last edge to offer as much as the hub has. Where all offers
	// are equal, it is the likeliest to come from outside the hub's own subtree.
	latest link
}

type link struct {
	from   uint32
	weight float64
}

// isHub reports whether the settled lists that bring offers to v have more than a block each.
func (a *Analysis) isHub(v uint32) bool {
	return slices.ContainsFunc(a.Directions, func(d graph.Direction) bool { return a.Graph.Blocks(d.Reverse(), v) > 1 })
}

// rankingOf returns the ranking of a hub, which is scanned if it has none.
func (a *Analysis) rankingOf(v uint32) *ranking {
	if a.nodes.at(v).ranked {
		return a.rankings[v]
	}
	r := &ranking{heap: heap[link]{algorithm: a.Algorithm}}
	for _, d := range a.Directions {
		r.limit += 2 * a.Graph.Degree(d.Reverse(), v)
	}
	r.entries = make([]heapEntry[link], 0, r.limit/2)
	for _, d := range a.Directions {
		for i := range a.Graph.Blocks(d.Reverse(), v) {
			for _, e := range a.Graph.Block(d.Reverse(), v, i) {
				if l := (link{e.Neighbor, e.Weight}); a.Reached(a.State(l.from)) {
					r.entries = append(r.entries, heapEntry[link]{a.valueOf(l), l})
				}
			}
		}
	}
	r.order()
	a.rankings[v], a.nodes.at(v).ranked = r, true
	return r
}

func (a *Analysis) dropRanking(v uint32) {
	if n := a.nodes.at(v); n.ranked {
		n.ranked = false
		delete(a.rankings, v)
	}
}

// rank notes a new or improved offer to a vertex with a ranking.
func (a *Analysis) rank(o offer) {
	r, l := a.rankings[o.to], link{o.from, o.weight}
	switch {
	case r.len() >= r.limit:
		a.dropRanking(o.to)
	case o.value != a.unreached:
		if r.push(o.value, l); o.value == a.nodes.at(o.to).Value {
			r.latest = l
		}
	}
}

func (a *Analysis) valueOf(l link) float64 {
	source := a.nodes.at(l.from)
	if !a.passesOn(source) {
		return a.unreached
	}
	value, _ := a.kernel.relax(source.Value, l.weight, a.unreached)
	return value
}

// bestRanked returns the best offer to v among those in its ranking.
func (a *Analysis) bestRanked(r *ranking, v uint32) offer {
	for r.len() > 0 {
		top := r.entries[0]
		value := a.unreached
		if a.linked(top.item.from, v, top.item.weight) {
			value = a.valueOf(top.item)
		}
		if value == top.value {
			return offer{value, top.item.weight, top.item.from, v}
		}
		if r.pop(); value != a.unreached {
			r.push(value, top.item)
		}
	}
	return offer{value: a.unreached, to: v}
}

// equalRanked is equalOffer for a hub.
func (a *Analysis) equalRanked(v uint32, value float64) (offer, bool) {
	r := a.rankingOf(v)
	if l := r.latest; a.valueOf(l) == value && a.linked(l.from, v, l.weight) && a.isGrounded(l.from) {
		return offer{value, l.weight, l.from, v}, true
	}
	var refused []link
	o := a.bestRanked(r, v)
	for ; o.value == value && !a.isGrounded(o.from); o = a.bestRanked(r, v) {
		_, l := r.pop()
		refused = append(refused, l)
	}
	for _, l := range refused {
		r.push(value, l)
	}
	return o, o.value == value
}
