package incremental

import "github.com/hopstream/hopstream/engine/algorithm"

// A heap orders vertices by value, the best first. container/heap would
// allocate for every entry.
type heap struct {
	algorithm algorithm.Algorithm
	entries   []heapEntry
}

type heapEntry struct {
	value  float64
	vertex uint32
}

func (h *heap) len() int      { return len(h.entries) }
func (h *heap) best() float64 { return h.entries[0].value }

func (h *heap) before(a, b heapEntry) bool {
	return a.value != b.value && h.algorithm.NeedUpd(b.value, a.value)
}

func (h *heap) push(vertex uint32, value float64) {
	e, i := heapEntry{value, vertex}, len(h.entries)
	h.entries = append(h.entries, e)
	for ; i > 0 && h.before(e, h.entries[(i-1)/2]); i = (i - 1) / 2 {
		h.entries[i] = h.entries[(i-1)/2]
	}
	h.entries[i] = e
}

func (h *heap) pop() (vertex uint32, value float64) {
	n := len(h.entries) - 1
	top, e, i := h.entries[0], h.entries[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if child+1 < n && h.before(h.entries[child+1], h.entries[child]) {
			child++
		}
		if !h.before(h.entries[child], e) {
			break
		}
		h.entries[i], i = h.entries[child], child
	}
	h.entries[i] = e
	h.entries = h.entries[:n]
	return top.vertex, top.value
}
