package pipeline

import (
	"context"

	"golang.org/x/sync/semaphore"
)

// A budget bounds the bytes that are on their way through several stages.
type budget struct {
	size int64
	free *semaphore.Weighted
}

func newBudget(size int64) *budget { return &budget{size, semaphore.NewWeighted(size)} }

// take waits for room, and returns what to give back. Something larger than the
// whole budget waits until it is alone.
func (b *budget) take(ctx context.Context, bytes int) (int64, error) {
	taken := min(int64(bytes), b.size)
	return taken, b.free.Acquire(ctx, taken)
}

func (b *budget) give(taken int64) { b.free.Release(taken) }
