package incremental

import (
	"slices"

	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/slab"
)

// spreading is the working state of spread.
type spreading struct {
	waiting  heap[uint32] // improved vertices that have not told their neighbours
	level    float64      // the value of every vertex in the frontier
	frontier []uint32     // the active set
	next     []uint32     // improved to this same level
	offers   []offerBuffer
	perTask  taskSize
	spans    []span
	active   []uint64 // the frontier as a bitmap, during a pull
}

// An offerBuffer belongs to one worker.
type offerBuffer struct {
	offers   []offer
	prefetch slab.Prefetch
}

// A span is a part of one vertex's list.
type span struct {
	from  uint32
	edges []graph.Edge
}

// waveEdges bounds the offers that are collected before any is taken.
const waveEdges = 1 << 18

// A taskSize is how much a worker claims at a time, in each parallel mode.
type taskSize struct{ vertices, edges, pulled int }

// normalTasks are long enough to hide the cost of claiming one.
var normalTasks = taskSize{vertices: 64, edges: 2048, pulled: 1024}

// spread passes improvements on until none is left. The frontier is always the
// waiting vertices with the best value, which nothing can improve any more. So
// each vertex is active once, whatever the graph's diameter.
//
// Workers only read: they collect offers, and the caller takes them.
func (a *Analysis) spread() {
	for a.nextFrontier() {
		work := a.measure(a.frontier)
		if a.worthPulling(work) {
			a.pull()
			continue
		}
		for rest := a.frontier; len(rest) > 0; rest = rest[work.vertices:] {
			if work.edges > waveEdges || work.vertices != len(rest) {
				work = a.measureWave(rest)
			}
			a.push(rest[:work.vertices], work)
		}
	}
}

func (a *Analysis) nextFrontier() bool {
	a.frontier, a.next = a.next, a.frontier[:0]
	for a.waiting.len() > 0 && (len(a.frontier) == 0 || a.waiting.best() == a.level) {
		// A vertex that was improved again is in the heap more than once.
		if value, v := a.waiting.pop(); a.nodes.at(v).Value == value {
			a.frontier, a.level = append(a.frontier, v), value
		}
	}
	return len(a.frontier) > 0
}

// measure settles the lists that the vertices will push along, and sizes them.
func (a *Analysis) measure(vertices []uint32) (work workload) {
	for _, v := range vertices {
		for _, d := range a.Directions {
			a.Graph.Settle(d, v)
		}
		work.add(a.degree(v))
	}
	return work
}

// measureWave sizes as many of the first vertices as make a wave.
func (a *Analysis) measureWave(vertices []uint32) (work workload) {
	for work.vertices < len(vertices) && work.edges < waveEdges {
		work.add(a.degree(vertices[work.vertices]))
	}
	return work
}

func (a *Analysis) degree(v uint32) int {
	degree := 0
	for _, d := range a.Directions {
		degree += a.Graph.Degree(d, v)
	}
	return degree
}

func (a *Analysis) push(wave []uint32, work workload) {
	switch a.pushMode(work) {
	case VertexParallel:
		a.Workers.Each(tasks(len(wave), a.perTask.vertices), func(worker, task int) {
			for _, v := range part(wave, task, a.perTask.vertices) {
				a.pushFrom(v, &a.offers[worker])
			}
		})
		a.takeAllOffers()
	case EdgeParallel:
		a.pushByEdges(wave)
		a.takeAllOffers()
	default:
		for _, v := range wave {
			a.pushFrom(v, &a.offers[0])
			a.takeOffers(&a.offers[0])
		}
	}
}

func (a *Analysis) pushFrom(v uint32, buffer *offerBuffer) {
	for _, d := range a.Directions {
		for i := range a.Graph.Blocks(d, v) {
			a.pushAlong(span{v, a.Graph.Block(d, v, i)}, buffer)
		}
	}
}

// pushAlong prefetches the neighbours' values a few at a time. Left to itself,
// the loop mispredicts the empty slots too often to overlap its cache misses.
func (a *Analysis) pushAlong(s span, buffer *offerBuffer) {
	const few = 32
	for edges := range slices.Chunk(s.edges, few) {
		for i := range edges {
			a.Want(&buffer.prefetch, edges[i].Neighbor)
		}
		buffer.prefetch.Start()
		buffer.offers = a.kernel.push(&a.nodes, span{s.from, edges}, a.level, buffer.offers)
	}
}

// pushByEdges gives each task about as many edges, however they are spread
// over the vertices.
func (a *Analysis) pushByEdges(wave []uint32) {
	a.spans = a.spans[:0]
	starts, edges := []int{0}, 0
	for _, v := range wave {
		for _, d := range a.Directions {
			for i := range a.Graph.Blocks(d, v) {
				if edges >= a.perTask.edges {
					starts, edges = append(starts, len(a.spans)), 0
				}
				block := a.Graph.Block(d, v, i)
				a.spans, edges = append(a.spans, span{v, block}), edges+len(block)
			}
		}
	}
	starts = append(starts, len(a.spans))
	a.Workers.Each(len(starts)-1, func(worker, task int) {
		for _, s := range a.spans[starts[task]:starts[task+1]] {
			a.pushAlong(s, &a.offers[worker])
		}
	})
}

// pull has every vertex look for a neighbour in the frontier. When the
// frontier has much of the graph's edges, most vertices have no need to.
func (a *Analysis) pull() {
	a.Graph.SettleAll()
	for v := range a.rankings {
		a.dropRanking(v) // it would miss the offers that lose
	}
	a.active = append(a.active[:0], make([]uint64, tasks(int(a.limit), 64))...)
	for _, v := range a.frontier {
		a.active[v/64] |= 1 << (v % 64)
	}
	const tasksPerWave = 64
	for first := 0; first < int(a.limit); first += tasksPerWave * a.perTask.pulled {
		a.Workers.Each(tasksPerWave, func(worker, task int) {
			start := first + task*a.perTask.pulled
			for v := start; v < min(start+a.perTask.pulled, int(a.limit)); v++ {
				a.pullTo(uint32(v), &a.offers[worker])
			}
		})
		a.takeAllOffers()
	}
}

func (a *Analysis) pullTo(v uint32, buffer *offerBuffer) {
	best := offer{value: a.nodes.at(v).Value, to: v}
	for _, d := range a.Directions {
		// No edge offers more than the frontier's own value.
		for i := 0; a.kernel.NeedUpd(best.value, a.level) && i < a.Graph.Blocks(d.Reverse(), v); i++ {
			best = a.kernel.pullActive(a.active, a.Graph.Block(d.Reverse(), v, i), a.level, best)
		}
	}
	if best.from != graph.None {
		buffer.offers = append(buffer.offers, best)
	}
}

func (a *Analysis) takeAllOffers() {
	for i := range a.offers {
		a.takeOffers(&a.offers[i])
	}
}

func (a *Analysis) takeOffers(buffer *offerBuffer) {
	for _, o := range buffer.offers {
		n := a.nodes.at(o.to)
		if n.ranked {
			a.rank(o)
		}
		switch {
		case !a.kernel.NeedUpd(n.Value, o.value), !a.accepts(n, o.value):
		case o.value == a.level && n.flags&silent == 0:
			a.attach(o)
			a.next = append(a.next, o.to)
		default:
			a.adopt(o)
		}
	}
	buffer.offers = buffer.offers[:0]
}

func tasks(items, perTask int) int { return (items + perTask - 1) / perTask }

func part(items []uint32, task, perTask int) []uint32 {
	return items[task*perTask : min((task+1)*perTask, len(items))]
}
