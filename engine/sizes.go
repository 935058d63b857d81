package engine

import (
	"github.com/hopstream/hopstream/engine/internal/graph"
	"github.com/hopstream/hopstream/engine/internal/incremental"
	"github.com/hopstream/hopstream/engine/internal/slab"
)

// sizes counts the members of each component, by the id of its oldest vertex.
// A size travels as the Value of a State, so that the history can keep it.
type sizes struct {
	byOrigin slab.Array[size]
	deltas   []incremental.Delta
}

type size struct {
	members int32
	touched bool // in deltas
}

func countSizes(a *incremental.Analysis, limit int) *sizes {
	s := new(sizes)
	s.byOrigin.Grow(limit)
	for v := range uint32(limit) {
		if origin := a.State(v).Origin; origin != graph.None {
			s.byOrigin.At(origin).members++
		}
	}
	return s
}

func (s *sizes) state(origin uint32) incremental.State {
	if int(origin) >= s.byOrigin.Len() {
		return incremental.State{}
	}
	return incremental.State{Value: float64(s.byOrigin.At(origin).members)}
}

// follow moves vertices between components. It returns the sizes that differ,
// which are valid until the next call.
func (s *sizes) follow(moved []incremental.Delta) []incremental.Delta {
	for i := range moved {
		if d := &moved[i]; d.Old.Origin != d.New.Origin {
			s.add(d.Old.Origin, -1)
			s.add(d.New.Origin, 1)
		}
	}
	net := s.deltas[:0]
	for _, d := range s.deltas {
		s.byOrigin.At(d.Vertex).touched = false
		if d.New = s.state(d.Vertex); d.New != d.Old {
			net = append(net, d)
		}
	}
	s.deltas = net[:0]
	return net
}

func (s *sizes) add(origin uint32, members int32) {
	if origin == graph.None {
		return
	}
	s.byOrigin.Grow(int(origin) + 1)
	size := s.byOrigin.At(origin)
	if !size.touched {
		size.touched, s.deltas = true, append(s.deltas, incremental.Delta{Vertex: origin, Old: s.state(origin)})
	}
	size.members += members
}
