package engine

import (
	"fmt"

	"github.com/hopstream/hopstream/engine/internal/slab"
	"github.com/hopstream/hopstream/engine/internal/vertices"
)

// A Batch is a run of valid updates, ready for a [Session] of the graph that
// prepared it. It never changes, so it may be submitted more than once.
type Batch struct {
	graph *Graph
	ops   []op
	names []string // two for each op: src and dst, or vertex and set
	// watermarks has one for each op, or is nil if all are 0.
	watermarks []int64
	// generation is that of the vertex table when the ids were looked up.
	generation uint64
}

// An op is an update in the compact form that an epoch reads. A Txn is followed
// by its members.
type op struct {
	number  float64   // the weight or the score
	time    int64     // of an edge; of a Txn, the latest that it inserts
	ids     [2]uint32 // 0 for a name that was not known
	members uint32    // of a Txn
	kind    Op
	dated   bool
}

// clock returns the time that an op moves its session to.
func (o *op) clock() int64 {
	if o.kind == DelEdge {
		return 0
	}
	return o.time
}

// Prepare validates updates and looks up their vertices, which takes that work
// out of the epoch. The caller may then reuse the slice.
func (g *Graph) Prepare(updates []Update) (*Batch, error) {
	b, err := g.compile(updates)
	if err != nil {
		return nil, err
	}
	const opsPerTask = 2048
	g.mu.RLock()
	defer g.mu.RUnlock()
	b.generation = g.vertices.Generation()
	g.workers.Each((len(b.ops)+opsPerTask-1)/opsPerTask, func(_, task int) {
		b.lookUp(task*opsPerTask, min((task+1)*opsPerTask, len(b.ops)))
	})
	return b, nil
}

// lookUp finds the ids of a range of ops. That of a set's name is never used.
func (b *Batch) lookUp(first, end int) {
	const opsAtOnce = vertices.LookupsAtOnce / 2
	for ; first < end; first += opsAtOnce {
		ops := b.ops[first:min(first+opsAtOnce, end)]
		ids := b.graph.vertices.LookupAll(b.names[2*first:][:2*len(ops)])
		for i := range ops {
			ops[i].ids = [2]uint32(ids[2*i:])
		}
	}
}

// compile returns a batch with no ids.
func (g *Graph) compile(updates []Update) (*Batch, error) {
	b := &Batch{graph: g, ops: make([]op, 0, len(updates)), names: make([]string, 0, 2*len(updates))}
	for i := range updates {
		if err := updates[i].Validate(); err != nil {
			if len(updates) > 1 {
				err = fmt.Errorf("update %d: %w", i, err)
			}
			return nil, err
		}
		b.add(&updates[i])
	}
	return b, nil
}

func (b *Batch) add(u *Update) {
	first, second, number, time, members := u.Vertex, u.Set, u.Score, int64(0), []Update(nil)
	switch u.Op {
	case InsEdge, DelEdge:
		first, second, number, time = u.Src, u.Dst, u.Weight, u.Time
	case Txn:
		members = u.Updates
	}
	own := len(b.ops)
	o := slab.Push(&b.ops)
	o.kind, o.dated, o.number, o.time, o.members = u.Op, u.Dated, withoutSign(number), time, uint32(len(members))
	b.names = append(b.names, first, second)
	if u.Watermark != 0 || b.watermarks != nil {
		b.watermarks = append(append(b.watermarks, make([]int64, own-len(b.watermarks))...), u.Watermark)
	}
	for i := range members {
		b.add(&members[i])
		b.ops[own].time = max(b.ops[own].time, b.ops[own+1+i].clock())
	}
}

// withoutSign turns -0 into 0. They are equal, but hash and print differently.
func withoutSign(number float64) float64 {
	if number == 0 {
		return 0
	}
	return number
}
