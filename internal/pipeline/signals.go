package pipeline

import "context"

func send[T any](ctx context.Context, queue chan<- T, value T) error {
	select {
	case queue <- value:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// notify never waits: a signal that is pending stands for this one too.
func notify(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}

// either returns a context that ends with the first of the two to end.
func either(a, b context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(a)
	detach := context.AfterFunc(b, cancel)
	return ctx, func() {
		detach()
		cancel()
	}
}
