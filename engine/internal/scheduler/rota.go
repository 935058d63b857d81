package scheduler

import "sync"

// A Rota gives turns, in a circle, to the queues that have work. The circle
// carries on from one epoch to the next, so no queue starves, and an idle one
// costs nothing. Any goroutine may Push; one at a time takes turns.
type Rota[T any] struct {
	mu          sync.Mutex
	first, last *Queue[T]
}

// A Queue is the waiting work of one session. The zero Queue is empty.
type Queue[T any] struct {
	items []T
	next  *Queue[T]
}

// Push adds an item to the end of a queue.
func (r *Rota[T]) Push(q *Queue[T], item T) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if q.items = append(q.items, item); len(q.items) == 1 {
		r.lineUp(q)
	}
}

// Turn returns the oldest item of the queue whose turn it is.
func (r *Rota[T]) Turn() (item T, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.first == nil {
		return item, false
	}
	return r.first.items[0], true
}

// Promote gives the turn to the queue whose oldest item has the lowest rank. Of
// equal ones, the first in line has it.
func (r *Rota[T]) Promote(rank func(T) int64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	best, before := r.first, (*Queue[T])(nil)
	for q := r.first; q != nil && q.next != nil; q = q.next {
		if rank(q.next.items[0]) < rank(best.items[0]) {
			best, before = q.next, q
		}
	}
	if before == nil {
		return
	}
	if best == r.last {
		r.last = before
	}
	before.next, best.next, r.first = best.next, r.first, best
}

// Pass ends the turn. The item stays first in its queue unless it is finished.
func (r *Rota[T]) Pass(finished bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	q := r.first
	r.first, q.next = q.next, nil
	if finished {
		clear(q.items[:1])
		q.items = q.items[1:]
	}
	if len(q.items) > 0 {
		r.lineUp(q)
	}
}

func (r *Rota[T]) lineUp(q *Queue[T]) {
	if r.first == nil {
		r.first = q
	} else {
		r.last.next = q
	}
	r.last = q
}
