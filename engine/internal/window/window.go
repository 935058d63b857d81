// Package window keeps the times of a graph's edges, and gives the edges back
// when they expire.
//
// Edges gather in an open run, which is sorted when it is full. A heap merges
// the sorted runs. Times arrive nearly in order, so its top seldom changes, and
// expiry reads memory in sequence. A heap of edges would miss the cache at every level.
//
// A deleted edge stays in its run, and leaves a debt. A deletion takes the oldest
// of equal edges, so the edge that expires first pays the first debt made after it.
package window

import (
	"cmp"
	"container/heap"
	"iter"
	"math"
	"slices"
)

// RunLength keeps a run in the cache while it is sorted.
const RunLength = 4096

// An Edge is one edge of the graph, without its time.
type Edge struct {
	Src, Dst uint32
	Weight   float64
}

// A Timed is an edge with its time.
type Timed struct {
	Edge
	Time   int64
	serial uint64
}

// A Queue holds every edge of a graph.
type Queue struct {
	runLength int
	open      []Timed
	oldest    int64 // in open
	sorted    runs
	serial    uint64            // of the last edge added
	debts     map[Edge][]uint64 // the serial at each deletion, rising
}

// NewQueue returns an empty queue.
func NewQueue(runLength int) *Queue {
	return &Queue{runLength: runLength, oldest: math.MaxInt64, debts: map[Edge][]uint64{}}
}

// Add notes an inserted edge.
func (q *Queue) Add(e Edge, time int64) {
	q.serial++
	q.open, q.oldest = append(q.open, Timed{e, time, q.serial}), min(q.oldest, time)
	if len(q.open) == q.runLength {
		q.seal()
	}
}

// Remove notes that the oldest of some equal edges, which must exist, was deleted.
func (q *Queue) Remove(e Edge) { q.debts[e] = append(q.debts[e], q.serial) }

func (q *Queue) seal() {
	if len(q.open) > 0 {
		slices.SortFunc(q.open, func(a, b Timed) int { return cmp.Compare(a.Time, b.Time) })
		heap.Push(&q.sorted, slices.Clone(q.open))
		q.open, q.oldest = q.open[:0], math.MaxInt64
	}
}

// Due reports whether some edge has this time, or an earlier one.
func (q *Queue) Due(horizon int64) bool {
	if q.oldest <= horizon {
		q.seal()
	}
	for len(q.sorted) > 0 && q.sorted[0][0].Time <= horizon {
		if !q.payDebt(&q.sorted[0][0]) {
			return true
		}
		q.Pop()
	}
	return false
}

// Pop takes the oldest edge. Due must just have reported one.
func (q *Queue) Pop() Timed {
	e := q.sorted[0][0]
	if q.sorted[0] = q.sorted[0][1:]; len(q.sorted[0]) == 0 {
		heap.Pop(&q.sorted)
	} else {
		heap.Fix(&q.sorted, 0)
	}
	return e
}

// payDebt reports whether the oldest edge has been deleted.
func (q *Queue) payDebt(e *Timed) bool {
	debts := q.debts[e.Edge]
	switch i, _ := slices.BinarySearch(debts, e.serial); {
	case i == len(debts):
		return false
	case len(debts) == 1:
		delete(q.debts, e.Edge)
	default:
		copy(debts[1:], debts[:i]) // i is nearly always 0
		q.debts[e.Edge] = debts[1:]
	}
	return true
}

// Drain returns every edge, in no order, and uses the queue up.
func (q *Queue) Drain() iter.Seq[Timed] {
	return func(yield func(Timed) bool) {
		// Only debts need the edges by age.
		for len(q.debts) > 0 && q.Due(math.MaxInt64) {
			if !yield(q.Pop()) {
				return
			}
		}
		for _, run := range append(q.sorted, q.open) {
			for _, e := range run {
				if !yield(e) {
					return
				}
			}
		}
	}
}

// Clone returns a queue that changes on its own. It shares the sorted runs.
func (q *Queue) Clone() *Queue {
	c := *q
	c.open, c.sorted, c.debts = slices.Clone(q.open), slices.Clone(q.sorted), make(map[Edge][]uint64, len(q.debts))
	for e, debts := range q.debts {
		c.debts[e] = slices.Clone(debts)
	}
	return &c
}

// runs is a heap of sorted runs, by their first times.
type runs [][]Timed

func (r *runs) Len() int           { return len(*r) }
func (r *runs) Less(i, j int) bool { return (*r)[i][0].Time < (*r)[j][0].Time }
func (r *runs) Swap(i, j int)      { (*r)[i], (*r)[j] = (*r)[j], (*r)[i] }
func (r *runs) Push(run any)       { *r = append(*r, run.([]Timed)) }

func (r *runs) Pop() any {
	*r = slices.Delete(*r, len(*r)-1, len(*r))
	return nil
}
