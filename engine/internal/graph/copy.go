package graph

import "math"

// A Counted is some equal edges or, with a negative count, the lack of them.
type Counted struct {
	Src, Dst uint32
	Weight   float64
	Count    int64
}

// A Copy reads the edges that a graph had when the copy began, while writes go
// on. It reads each list as it is by then, and the shards note how to undo what
// has changed in the lists that it has yet to read.
//
// Its methods must be called with all writes settled.
type Copy struct {
	graph       *Graph
	next, limit uint32
}

const noCopy = math.MaxUint32

// Copy begins a copy of the edges from the ids below limit. One may be open at a time.
func (g *Graph) Copy(limit int) *Copy {
	c := &Copy{graph: g, limit: uint32(limit)}
	c.moveTo(0)
	return c
}

func (c *Copy) moveTo(next uint32) {
	if c.next = next; next >= c.limit {
		next = noCopy
	}
	for _, s := range c.graph.outShards() {
		s.uncopied = next
	}
}

// Next appends about n edges, and reports whether more will follow. Over all
// calls the counts of each edge add up to the one that it had.
func (c *Copy) Next(edges []Counted, n int) (_ []Counted, more bool) {
	for _, s := range c.graph.outShards() {
		edges, s.undo = append(edges, s.undo...), s.undo[:0]
	}
	v := c.next
	for end := len(edges) + n; v < c.limit && len(edges) < end && int(v-c.next) < n; v++ {
		for e := range c.graph.List(Out, v) {
			edges = append(edges, Counted{v, e.Neighbor, e.Weight, int64(e.Count)})
		}
	}
	c.moveTo(v)
	return edges, v < c.limit
}

// Close ends the copy.
func (c *Copy) Close() {
	c.moveTo(c.limit)
	for _, s := range c.graph.outShards() {
		s.undo = nil
	}
}

func (s *shard) noteChange(v, neighbor uint32, weight float64, added int) {
	if v >= s.uncopied && added != 0 {
		s.undo = append(s.undo, Counted{v, neighbor, weight, int64(-added)})
	}
}

// Add changes the count of an edge at once, with all writes settled. It reports
// false, and does nothing, if the count would go out of range.
func (g *Graph) Add(e Counted) bool {
	return g.shard(Out, e.Src).add(e.Src, e.Dst, e.Weight, e.Count) && g.shard(In, e.Dst).add(e.Dst, e.Src, e.Weight, e.Count)
}

func (s *shard) add(v, neighbor uint32, weight float64, added int64) bool {
	k := s.key(neighbor, weight)
	var count int64
	if e := s.find(v, k); e != nil {
		count = int64(e.Count)
	}
	switch count += added; {
	case count < 0 || count > math.MaxUint32:
		return false
	case count == 0:
		s.delete(v, k, true)
	default:
		s.insert(v, k)
		e := s.find(v, k)
		s.edges += int(count) - int(e.Count)
		e.Count = uint32(count)
	}
	return true
}

// find returns the edge of a list, or nil.
func (s *shard) find(v uint32, k key) *Edge {
	l, _ := s.locate(s.lists.At(v), k)
	if slot := l.search(k); slot >= 0 {
		return &l.block()[slot]
	}
	return nil
}
