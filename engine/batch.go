package engine

import "fmt"

// A Batch is a run of valid updates, ready for a [Session] of the graph that
// prepared it. It never changes, so it may be submitted more than once.
type Batch struct {
	graph *Graph
	ops   []op
	names [][2]string // of each op: src and dst, or vertex and set
	// generation is that of the vertex table when the ids were looked up.
	generation uint64
}

// An op is an update in the compact form that an epoch reads. A Txn is followed
// by its members.
type op struct {
	number  float64   // the weight or the score
	ids     [2]uint32 // 0 for a name that was not known
	members uint32    // of a Txn
	kind    Op
}

// Prepare validates updates and looks up their vertices, which takes that work
// out of the epoch. The caller may then reuse the slice.
func (g *Graph) Prepare(updates []Update) (*Batch, error) {
	b, err := g.compile(updates)
	if err != nil {
		return nil, err
	}
	const opsPerTask = 1024
	g.mu.RLock()
	defer g.mu.RUnlock()
	b.generation = g.vertices.Generation()
	g.workers.Each((len(b.ops)+opsPerTask-1)/opsPerTask, func(_, task int) {
		for i := task * opsPerTask; i < min((task+1)*opsPerTask, len(b.ops)); i++ {
			o := &b.ops[i]
			o.ids[0] = g.vertices.Lookup(b.names[i][0])
			if o.kind == InsEdge || o.kind == DelEdge {
				o.ids[1] = g.vertices.Lookup(b.names[i][1])
			}
		}
	})
	return b, nil
}

// compile returns a batch with no ids.
func (g *Graph) compile(updates []Update) (*Batch, error) {
	b := &Batch{graph: g, ops: make([]op, 0, len(updates)), names: make([][2]string, 0, len(updates))}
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
	o, names := op{kind: u.Op}, [2]string{u.Vertex, u.Set}
	switch u.Op {
	case InsEdge, DelEdge:
		o.number, names = u.Weight, [2]string{u.Src, u.Dst}
	case Txn:
		o.members = uint32(len(u.Updates))
	default:
		o.number = u.Score
	}
	o.number = withoutSign(o.number)
	b.ops, b.names = append(b.ops, o), append(b.names, names)
	for i := range o.members {
		b.add(&u.Updates[i])
	}
}

// withoutSign turns -0 into 0. They are equal, but hash and print differently.
func withoutSign(number float64) float64 {
	if number == 0 {
		return 0
	}
	return number
}
