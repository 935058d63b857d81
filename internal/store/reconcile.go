package store

import (
	"errors"
	"fmt"

	"github.com/hopstream/hopstream/internal/failpoint"
)

var (
	// ErrGap reports committed frames that neither the log nor the changelog has.
	// A snapshot may cover them.
	ErrGap = errors.New("committed frames are missing")
	// ErrFork reports that the changelog has lost or replaced a committed frame.
	ErrFork = errors.New("a committed frame has been lost")
)

// Reconciled counts the frames that were changed to agree with the changelog.
type Reconciled struct {
	Dropped, Fetched int
}

// Committed returns where the log stood after the last frame that is known to be committed.
func (w *WAL) Committed() State { return w.tail[0].state }

// Accept takes the changelog's next frame, reading from State().Anchor on. The
// log keeps its own frames as far as their hashes agree, drops the rest, which
// nobody saw, and appends what it lacks. That is durable only after Sync.
func (w *WAL) Accept(f *Frame) (Reconciled, error) {
	known := &w.tail[0].state
	if f.Seq < known.Seq || f.Hash == known.Hash {
		return Reconciled{}, nil
	}
	// A frame vouches for all before it, even for those that the changelog has shed.
	switch skipped := f.Seq - known.Seq - 1; {
	case skipped < uint64(len(w.tail)) && w.tail[skipped].state.Continues(f):
		w.tail = w.tail[skipped:]
	case f.Seq <= known.Seq+1:
		return Reconciled{}, fmt.Errorf("%w: the changelog's frame %d is of another history than frame %d", ErrFork, f.Seq, known.Seq)
	default:
		return Reconciled{}, fmt.Errorf("%w: %d to %d", ErrGap, known.Seq+1, f.Seq-1)
	}
	if len(w.tail) > 1 && w.tail[1].state.Hash == f.Hash {
		w.tail = w.tail[1:]
		return Reconciled{}, nil
	}
	return w.fetch(f)
}

func (w *WAL) fetch(f *Frame) (Reconciled, error) {
	dropped, err := w.dropDoubtful()
	if err == nil {
		err = w.Append(f)
	}
	if err != nil {
		return Reconciled{}, err
	}
	w.commitAll()
	return Reconciled{Dropped: dropped, Fetched: 1}, nil
}

// Settle leaves the log with exactly the committed frames, durably. The caller
// has fenced all writers, and then passed Accept every frame up to the last.
func (w *WAL) Settle(last uint64) (Reconciled, error) {
	if known := w.Committed().Seq; last < known {
		return Reconciled{}, fmt.Errorf("%w: the changelog ends before frame %d", ErrFork, known)
	}
	dropped, err := w.dropDoubtful()
	if err != nil {
		return Reconciled{}, err
	}
	return Reconciled{Dropped: dropped}, w.Sync()
}

func (w *WAL) dropDoubtful() (dropped int, err error) {
	if failpoint.Off(failpoint.Reconcile) {
		w.commitAll()
	}
	if dropped = len(w.tail) - 1; dropped == 0 {
		return 0, nil
	}
	w.tail = w.tail[:1]
	return dropped, w.write(w.cut)
}

func (w *WAL) commitAll() { w.tail = w.tail[len(w.tail)-1:] }
