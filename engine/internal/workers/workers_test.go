package workers

import (
	"sync"
	"testing"
)

func TestEachRunsEveryTaskOnce(t *testing.T) {
	pool := New(4)
	check := func() {
		for n := range 200 {
			// Plain writes, so that the race detector sees two tasks share a worker.
			runs, byWorker := make([]int, n), make([]int, pool.Size())
			pool.Each(n, func(worker, i int) { runs[i]++; byWorker[worker]++ })
			for i, count := range runs {
				if count != 1 {
					t.Fatalf("task %d of %d ran %d times", i, n, count)
				}
			}
		}
	}
	check()
	pool.Close()
	check()
}

func TestAllWorkersRunAtOnce(t *testing.T) {
	pool := New(4)
	defer pool.Close()
	var arrived sync.WaitGroup
	arrived.Add(pool.Size())
	used := make([]bool, pool.Size())
	pool.Each(pool.Size(), func(worker, _ int) {
		used[worker] = true
		arrived.Done()
		arrived.Wait()
	})
	for worker, ok := range used {
		if !ok {
			t.Errorf("worker %d ran nothing", worker)
		}
	}
}
