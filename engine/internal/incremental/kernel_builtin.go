// Code generated from kernel_general.go by go generate. DO NOT EDIT.

package incremental

import (
	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
)

type bfsKernel struct{ algorithm.BFS }

func (k bfsKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k bfsKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k bfsKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k bfsKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k bfsKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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

type maxLabelKernel struct{ algorithm.MaxLabel }

func (k maxLabelKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k maxLabelKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k maxLabelKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k maxLabelKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k maxLabelKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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

type minLabelKernel struct{ algorithm.MinLabel }

func (k minLabelKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k minLabelKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k minLabelKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k minLabelKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k minLabelKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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

type reachKernel struct{ algorithm.Reach }

func (k reachKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k reachKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k reachKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k reachKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k reachKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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

type ssspKernel struct{ algorithm.SSSP }

func (k ssspKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k ssspKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k ssspKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k ssspKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k ssspKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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

type sswpKernel struct{ algorithm.SSWP }

func (k sswpKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k sswpKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k sswpKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k sswpKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k sswpKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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

type wccKernel struct{ algorithm.WCC }

func (k wccKernel) relax(source, weight, current float64) (next float64, better bool) {
	if source == k.Unreached() {
		return source, false
	}
	next = k.GenNext(weight, source)
	return next, k.NeedUpd(current, next)
}

func (k wccKernel) push(nodes *Nodes, s span, value float64, offers []offer) []offer {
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

func (k wccKernel) skipToEqual(nodes *Nodes, edges []graph.Edge, value float64) []graph.Edge {
	for i, e := range edges {
		if source := nodes.at(e.Neighbor).Value; source != k.Unreached() && k.GenNext(e.Weight, source) == value {
			return edges[i:]
		}
	}
	return nil
}

func (k wccKernel) pullBest(nodes *Nodes, edges []graph.Edge, best offer) offer {
	for _, e := range edges {
		n := nodes.at(e.Neighbor)
		if next, better := k.relax(n.Value, e.Weight, best.value); better && n.flags&silent == 0 {
			best = offer{next, e.Weight, e.Neighbor, best.to}
		}
	}
	return best
}

func (k wccKernel) pullActive(active []uint64, edges []graph.Edge, value float64, best offer) offer {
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
