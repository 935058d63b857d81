// Package workers spreads short bursts of work over a pond pool.
package workers

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/alitto/pond/v2"
)

// A Pool runs tasks on the calling goroutine and on its helpers.
type Pool struct {
	size      int
	helpers   pond.Pool
	latest    atomic.Pointer[Burst]
	lingering atomic.Int32 // helpers that are looking out for the next burst
}

// New returns a pool of size workers, the caller being one of them.
func New(size int) *Pool {
	// A swallowed panic would leave a half-changed graph running.
	return &Pool{size: size, helpers: pond.NewPool(max(1, size-1), pond.WithoutPanicRecovery())}
}

// Size returns the number of workers.
func (p *Pool) Size() int { return p.size }

// Close waits for the helpers to exit. Tasks then run on their caller alone.
func (p *Pool) Close() { p.helpers.StopAndWait() }

// Each calls task for every i below n, and returns when all calls have. Calls
// that overlap have different values of worker, each below Size.
func (p *Pool) Each(n int, task func(worker, i int)) {
	if n == 1 {
		task(0, 0)
	} else if n > 1 {
		p.Start(n, task).Finish()
	}
}

// Start is Each, but leaves the helpers to begin while the caller goes on.
func (p *Pool) Start(n int, task func(worker, i int)) *Burst {
	b := &Burst{task: task, size: int64(n), finished: make(chan struct{})}
	p.latest.Store(b)
	for range min(p.size-1, n) - int(p.lingering.Load()) {
		if p.helpers.Go(func() { p.help(b) }) != nil {
			break // closed
		}
	}
	return b
}

// help works on a burst, and on those that follow it closely.
func (p *Pool) help(b *Burst) {
	for ; b != nil; b = p.linger(b) {
		if worker := int(b.joined.Add(1)); worker < p.size {
			b.work(worker)
		}
	}
}

// linger waits for the next burst for about as long as sleeping and being woken
// would take. It lets any other goroutine run meanwhile.
func (p *Pool) linger(last *Burst) *Burst {
	const patience = 100 * time.Microsecond
	p.lingering.Add(1)
	for start := time.Now(); p.latest.Load() == last && time.Since(start) < patience; {
		runtime.Gosched()
	}
	// Start reads the count after setting latest, so one of the two sees the other.
	p.lingering.Add(-1)
	if next := p.latest.Load(); next != last {
		return next
	}
	return nil
}

// A Burst is tasks that have been started.
type Burst struct {
	task                  func(worker, i int)
	size                  int64
	joined, claimed, done atomic.Int64
	finished              chan struct{}
}

func (b *Burst) work(worker int) {
	for i := b.claimed.Add(1); i <= b.size; i = b.claimed.Add(1) {
		b.task(worker, int(i-1))
		if b.done.Add(1) == b.size {
			close(b.finished)
		}
	}
}

// Done reports whether every task has ended.
func (b *Burst) Done() bool { return b.done.Load() == b.size }

// Finish runs the tasks that no helper has taken, and waits for the others. It
// never waits for a helper to start, so a busy machine costs only the speed-up.
func (b *Burst) Finish() {
	b.work(0)
	// The last task is usually about to end, and sleeping would move the caller
	// to a core with a cold cache. So spin for some tens of microseconds first.
	const spins = 1 << 17
	for range spins {
		if b.Done() {
			return
		}
	}
	<-b.finished
}
