package incremental

import (
	"math/bits"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// maxLanes nodes fill two cache lines, which the processor fetches together.
const maxLanes = 4

// Nodes holds an analysis's node of each vertex, in its lane of an array that
// other analyses may share. Each update reads its vertices in every analysis,
// and side by side they cost one cache miss. The array lasts while any of them does.
type Nodes struct {
	shared      *slab.Array[node]
	lane, lanes uint64
}

// NewNodes returns the memory of so many analyses.
func NewNodes(analyses int) (all []Nodes) {
	for len(all) < analyses {
		shared, lanes := new(slab.Array[node]), uint64(min(1<<(bits.Len(uint(analyses-len(all)))-1), maxLanes))
		for lane := range lanes {
			all = append(all, Nodes{shared, lane, lanes})
		}
	}
	return all
}

func (n *Nodes) at(v uint32) *node { return n.shared.AtFar(uint64(v)*n.lanes + n.lane) }

func (n *Nodes) grow(vertices int) { n.shared.Grow(vertices * int(n.lanes)) }
