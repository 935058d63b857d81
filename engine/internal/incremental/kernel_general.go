package incremental

import (
	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
)

type generalKernel struct{ algorithm.Algorithm }

func (k generalKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k generalKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
	for _, e := range s.edges {
		if e.Neighbor == graph.None {
			continue
		}
		if n, next := nodes.at(e.Neighbor), k.GenNext(e.Weight, value); k.NeedUpd(n.Value, next) || n.ranked {
			offers = append(offers, offer{next, e.Weight, s.from, e.Neighbor})
		}
	}
	return offers
}

func (k generalKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k generalKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k generalKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
	for _, e := range edges {
		if active[e.Neighbor/64]&(1<<(e.Neighbor%64)) == 0 {
			continue
		}
		if next := k.GenNext(e.Weight, value); k.NeedUpd(best.value, next) {
			if best = (offer{next, e.Weight, e.Neighbor, best.to}); next == value {
				break
			}
		}
	}
	return best
}
