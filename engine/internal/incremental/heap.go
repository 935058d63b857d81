package incremental

import "github.com/hopstream/hopstream/engine/algorithm"

// A heap orders items by value, the best first. container/heap would allocate
// for every entry.
type heap[T any] struct {
	algorithm algorithm.Algorithm
	entries   []heapEntry[T]
}

type heapEntry[T any] struct {
	value float64
	item  T
}

func (h *heap[T]) len() int      { return len(h.entries) }
func (h *heap[T]) best() float64 { return h.entries[0].value }

func (h *heap[T]) better(a, b float64) bool { return a != b && h.algorithm.NeedUpd(b, a) }

func (h *heap[T]) push(value float64, item T) {
	e, i := heapEntry[T]{value, item}, len(h.entries)
	h.entries = append(h.entries, e)
	for ; i > 0 && h.better(value, h.entries[(i-1)/2].value); i = (i - 1) / 2 {
		h.entries[i] = h.entries[(i-1)/2]
	}
	h.entries[i] = e
}

func (h *heap[T]) pop() (value float64, item T) {
	top, last := h.entries[0], len(h.entries)-1
	h.entries[0] = h.entries[last]
	if h.entries = h.entries[:last]; last > 0 {
		h.sink(0)
	}
	return top.value, top.item
}

// order makes a heap of entries that were appended in any order.
func (h *heap[T]) order() {
	for i := len(h.entries)/2 - 1; i >= 0; i-- {
		h.sink(i)
	}
}

func (h *heap[T]) sink(i int) {
	entries, e := h.entries, h.entries[i]
	for child := 2*i + 1; child < len(entries); child = 2*i + 1 {
		if child+1 < len(entries) && h.better(entries[child+1].value, entries[child].value) {
			child++
		}
		if !h.better(entries[child].value, e.value) {
			break
		}
		entries[i], i = entries[child], child
	}
	entries[i] = e
}
