package changelog

import (
	"context"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// A Reader reads the committed frames, in order.
type Reader struct {
	*kafka.Cursor
	assembler assembler
}

// Open starts at an offset, or at the oldest frame if that one has been trimmed.
func Open(ctx context.Context, dial kafka.Dial, role, topic string, from int64) (*Reader, error) {
	cursor, err := kafka.OpenCursor(ctx, dial, role, topic, from)
	if errors.Is(err, kerr.OffsetOutOfRange) {
		err = fmt.Errorf("%w: %w", store.ErrFork, err)
	}
	if err != nil {
		return nil, err
	}
	return &Reader{Cursor: cursor}, nil
}

// Reached reports whether every frame that starts before an offset has been read.
func (r *Reader) Reached(offset int64) bool { return r.Next() >= offset && !r.assembler.midFrame() }

// Poll waits for records, and visits the frames that they complete. It may be
// called again if the context ended the wait, but after no other error.
func (r *Reader) Poll(ctx context.Context, visit func(Entry) error) error {
	records, err := r.Cursor.Poll(ctx)
	for i := 0; i < len(records) && err == nil; i++ {
		var complete bool
		if complete, err = r.assembler.add(records[i]); complete {
			err = visit(r.assembler.entry)
		}
	}
	return err
}

// Scan visits the frames from an offset up to a horizon as it is now.
func Scan(ctx context.Context, dial kafka.Dial, topic string, from int64, horizon kafka.Horizon, visit func(Entry) error) error {
	r, err := Open(ctx, dial, "scan", topic, from)
	if err != nil {
		return err
	}
	defer r.Close()
	end, err := r.End(ctx, horizon)
	for err == nil && !r.Reached(end) {
		err = r.Poll(ctx, visit)
	}
	return err
}

// Survey reads all that is left of the changelog, and returns where the log
// stands and the anchor of its last frame. Trimming always leaves a frame with
// the Deployment: the one that named the snapshots which allowed it.
func Survey(ctx context.Context, dial kafka.Dial, topic string, horizon kafka.Horizon) (state store.State, last store.Anchor, err error) {
	err = Scan(ctx, dial, topic, 0, horizon, func(entry Entry) error {
		frame, err := entry.Frame()
		if err == nil {
			state.Advance(frame)
			last = store.Anchor{Seq: entry.Seq, Offset: entry.Offset}
		}
		return err
	})
	return state, last, err
}
