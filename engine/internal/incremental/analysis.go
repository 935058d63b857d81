// Package incremental keeps one algorithm's values current as the graph changes.
//
// Each vertex with a value that is not its own points to the parent that gave
// it: the dependency tree. An insertion that offers nothing better, and a
// deletion outside the tree, are safe: they change nothing here. Any other
// update is unsafe and leaves work for Repair, which trims the subtree that
// lost its support and then spreads the improvements, best value first.
package incremental

import (
	"math"
	"slices"

	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/slab"
	"github.com/hopstream/hopstream/engine/internal/workers"
)

// State is a vertex's value and its place in the dependency tree.
type State struct {
	Value  float64
	Weight float64 // of the edge from Parent
	Parent uint32  // graph.None if the value is the vertex's own, or unreached
	Origin uint32  // the vertex whose own value this one came from
}

// A Delta is the net change of one vertex.
type Delta struct {
	Vertex   uint32
	Old, New State
}

// A node is 32 bytes, so one cache miss reads it.
type node struct {
	State
	// depth orders the vertices of one value: it is at least that of a parent
	// with the same value.
	depth    uint32
	standing standing
	touched  bool // in deltas
	ranked   bool // has a ranking
	flags    flags
}

type flags uint8

const (
	visited flags = 1 << iota // by findSupport or reconnect
	silent                    // passes nothing on; see bounds.go
)

// Config describes an analysis.
type Config struct {
	Algorithm algorithm.Algorithm
	// Directions are the lists that values travel along.
	Directions []graph.Direction
	// Components says that every edge carries values both ways, unchanged.
	Components bool
	// Limit, unless it is nil, is the worst value that a vertex may have.
	Limit *float64
	// Describe tells InitVal about a vertex, or that it does not exist.
	Describe func(v uint32) (vertex algorithm.Vertex, exists bool)
	// Stops reports that a vertex passes nothing on. In Components it stands alone.
	Stops   func(v uint32) bool
	Graph   *graph.Graph
	Workers *workers.Pool
	// Mode, unless it is Hybrid, overrules the classifier.
	Mode Mode
	// Tiny treats the smallest frontier and subtree as large ones, for tests.
	Tiny bool
}

// An Analysis holds the values of one algorithm. The sets of vertices that it
// works with are sparse arrays, so no cost depends on the size of the graph.
type Analysis struct {
	Config
	kernel    kernel
	unreached float64
	last      float64 // see lastValue
	nodes     Nodes
	limit     uint32 // the nodes below it are initialised

	deltas   []Delta
	rankings map[uint32]*ranking
	trimming
	spreading
}

// New returns an analysis in which every vertex is unreached.
func New(config Config, nodes Nodes) *Analysis {
	a := &Analysis{Config: config, nodes: nodes, kernel: kernelFor(config.Algorithm), unreached: config.Algorithm.Unreached()}
	a.waiting.algorithm, a.last = config.Algorithm, lastValue(&config)
	if a.perTask = normalTasks; config.Tiny {
		a.perTask = taskSize{1, 1, 1}
	}
	a.rankings = map[uint32]*ranking{}
	a.offers = make([]offerBuffer, config.Workers.Size())
	a.Grow(1)
	return a
}

// Grow makes room for the ids below n.
func (a *Analysis) Grow(n int) {
	a.nodes.grow(n)
	for ; int(a.limit) < n; a.limit++ {
		a.nodes.at(a.limit).Value = a.unreached
	}
}

// State returns the present state of v.
func (a *Analysis) State(v uint32) State { return a.nodes.at(v).State }

// Reached reports whether a state has a value.
func (a *Analysis) Reached(s State) bool { return s.Value != a.unreached }

// Want adds to a prefetch what classifying an update needs of one of its vertices.
func (a *Analysis) Want(prefetch *slab.Prefetch, v uint32) { slab.Want(prefetch, a.nodes.at(v)) }

// Inserted classifies an inserted edge, and reports whether it is unsafe.
func (a *Analysis) Inserted(src, dst uint32, weight float64) (unsafe bool) {
	for _, d := range a.Directions {
		from, to := ends(d, src, dst)
		source, n := a.nodes.at(from), a.nodes.at(to)
		next, better := a.kernel.relax(source.Value, weight, n.Value)
		if !better && !n.ranked || !a.passesOn(source) {
			continue
		}
		if n.ranked {
			a.rank(offer{next, weight, from, to})
		}
		if better && a.accepts(n, next) {
			a.adopt(offer{next, weight, from, to})
			unsafe = true
		}
	}
	return unsafe
}

// Deleted classifies a deleted edge, and reports whether it is unsafe.
func (a *Analysis) Deleted(src, dst uint32, weight float64) (unsafe bool) {
	for _, d := range a.Directions {
		from, to := ends(d, src, dst)
		if n := a.nodes.at(to); n.Parent == from && n.Weight == weight && !a.linked(from, to, weight) {
			a.orphan(to)
			return true
		}
	}
	return false
}

// ends returns an edge's ends in the order in which a value travels.
func ends(d graph.Direction, src, dst uint32) (from, to uint32) {
	if d == graph.Out {
		return src, dst
	}
	return dst, src
}

// linked reports whether some edge of this weight still carries values between the two.
func (a *Analysis) linked(from, to uint32, weight float64) bool {
	for _, d := range a.Directions {
		a.Graph.Settle(d.Reverse(), to)
		if a.Graph.Has(d.Reverse(), to, from, weight) {
			return true
		}
	}
	return false
}

// Redescribed takes note that v was created, marked or unmarked, and reports
// whether that is unsafe.
func (a *Analysis) Redescribed(v uint32) (unsafe bool) {
	n, own := a.nodes.at(v), a.ownValue(v)
	switch {
	case a.stopChanged(v):
	case a.kernel.NeedUpd(n.Value, own):
		a.adopt(offer{value: own, to: v})
	case own == n.Value && n.Parent != graph.None:
		a.attach(offer{value: own, to: v})
	case own != n.Value && n.Parent == graph.None:
		a.orphan(v)
	default:
		return false
	}
	return true
}

// Removing takes note that v has been deleted, while it still has its edges,
// and reports whether that is unsafe. They must be gone before Repair.
func (a *Analysis) Removing(v uint32) (unsafe bool) {
	a.dropRanking(v)
	if !a.Reached(a.State(v)) {
		return false
	}
	a.cut = *a.nodes.at(v)
	a.invalidate(v)
	return true
}

// Repair finishes an unsafe update. It must run before the next update.
func (a *Analysis) Repair() {
	a.trim()
	a.spread()
}

// ComputeAll computes every value of a new analysis, and records no deltas.
func (a *Analysis) ComputeAll() {
	a.waiting.entries = make([]heapEntry[uint32], 0, a.maxWaiting()) // growing would leave several times as much garbage
	for v := range a.limit {
		a.nodes.at(v).touched = true // as if it were recorded already
		a.Redescribed(v)
	}
	a.spread()
	for v := range a.limit {
		a.nodes.at(v).touched = false
	}
	a.waiting.entries, a.frontier, a.next = nil, nil, nil
	clear(a.offers)
}

// TakeDeltas returns the net changes since it was last called. They are valid
// until the next update.
func (a *Analysis) TakeDeltas() []Delta {
	net := a.deltas[:0]
	for _, d := range a.deltas {
		n := a.nodes.at(d.Vertex)
		n.touched = false
		if d.New = n.State; d.New != d.Old {
			net = append(net, d)
		}
	}
	a.deltas = net[:0]
	return net
}

func (a *Analysis) ownValue(v uint32) float64 {
	if vertex, exists := a.Describe(v); exists {
		if value := a.kernel.InitVal(vertex); a.isWithinLimit(value) {
			return value
		}
	}
	return a.unreached
}

// touch returns the node of v, for changing.
func (a *Analysis) touch(v uint32) *node {
	n := a.nodes.at(v)
	if !n.touched {
		n.touched = true
		a.deltas = append(a.deltas, Delta{Vertex: v, Old: n.State})
	}
	return n
}

// An offer is a value that a vertex could take: its own if from is graph.None.
type offer struct {
	value, weight float64
	from, to      uint32
}

// attach takes an offer.
func (a *Analysis) attach(o offer) {
	n := a.touch(o.to)
	n.State, n.depth = State{o.value, o.weight, o.from, o.to}, 0
	if o.from != graph.None {
		parent := a.nodes.at(o.from)
		n.Origin, n.depth = parent.Origin, min(parent.depth, math.MaxUint32-1)+1
	}
}

// adopt takes an offer that the vertex's neighbours have yet to hear of.
func (a *Analysis) adopt(o offer) {
	if a.attach(o); !a.passesOn(a.nodes.at(o.to)) {
		return
	}
	if a.waiting.len() == a.maxWaiting() {
		a.waiting.entries = slices.DeleteFunc(a.waiting.entries, func(e heapEntry[uint32]) bool {
			return e.value != a.nodes.at(e.item).Value
		})
		a.waiting.order()
	}
	a.waiting.push(o.value, o.to)
}

// maxWaiting is when the heap is rid of outdated entries, which could otherwise
// grow as many as the edges. At least a third of them are.
func (a *Analysis) maxWaiting() int { return int(a.limit) * 3 / 2 }
