package store

import (
	"errors"
	"fmt"
	"iter"

	"github.com/hopstream/hopstream/internal/failpoint"
)

// ErrHole reports that the changelog lacks a frame that was committed to it.
var ErrHole = errors.New("a committed frame is missing")

// Reconciled counts the frames that Reconcile changed.
type Reconciled struct {
	Dropped, Fetched int
}

// Reconcile makes a log that was just opened hold exactly the committed frames,
// durably. It keeps its own as far as their hashes agree, drops the rest, which
// nobody saw, and appends what it lacks.
//
// committed yields the changelog's frames from State().Anchor to its end. An
// error that it yields is returned as it is.
func (w *WAL) Reconcile(committed iter.Seq2[*Frame, error]) (Reconciled, error) {
	r := reconciler{wal: w, agreed: w.tail[0], doubtful: w.tail[1:], anchored: w.state.Anchor.Seq == 0}
	for f, err := range committed {
		if err == nil {
			err = r.accept(f)
		}
		if err != nil {
			return r.Reconciled, err
		}
	}
	if !r.anchored {
		return r.Reconciled, fmt.Errorf("%w: the changelog ends before frame %d", ErrHole, r.agreed.state.Seq)
	}
	if err := r.dropDoubtful(); err != nil {
		return r.Reconciled, err
	}
	return r.Reconciled, w.Sync()
}

type reconciler struct {
	Reconciled
	wal      *WAL
	agreed   scan   // the last local frame that is known to be committed
	doubtful []scan // the local frames after it
	anchored bool   // the changelog has shown the anchor's frame
	cut      bool   // the doubtful frames are gone
}

func (r *reconciler) accept(f *Frame) error {
	switch {
	case !r.anchored:
		if f.Hash != r.agreed.state.Hash {
			return fmt.Errorf("%w: the changelog has another frame (%d) in the place of frame %d", ErrHole, f.Seq, r.agreed.state.Seq)
		}
		r.anchored = true
		return nil
	case len(r.doubtful) > 0 && f.Hash == r.doubtful[0].state.Hash:
		r.agreed, r.doubtful = r.doubtful[0], r.doubtful[1:]
		return nil
	}
	return r.fetch(f)
}

func (r *reconciler) fetch(f *Frame) error {
	last := &r.agreed.state
	if r.cut {
		last = &r.wal.state
	}
	if !last.Continues(f) {
		return fmt.Errorf("%w: the changelog's frame %d does not follow frame %d", ErrHole, f.Seq, last.Seq)
	}
	if err := r.dropDoubtful(); err != nil {
		return err
	}
	r.Fetched++
	return r.wal.Append(f)
}

func (r *reconciler) dropDoubtful() error {
	if r.cut {
		return nil
	}
	if len(r.doubtful) > 0 && failpoint.Off(failpoint.Reconcile) {
		r.agreed = r.doubtful[len(r.doubtful)-1]
	}
	r.Dropped, r.doubtful, r.cut = len(r.doubtful), nil, true
	r.wal.state, r.wal.end = r.agreed.state, r.agreed.end
	return r.wal.write(r.wal.cut)
}
