package store

import (
	"errors"
	"fmt"
	"slices"

	"github.com/hopstream/hopstream/internal/failpoint"
)

// DefaultSegmentBytes is the size past which a new segment is begun.
const DefaultSegmentBytes = 64 << 20

// A WAL is the log in a data directory. One goroutine uses it at a time.
//
// After a failed write or sync, every later one fails too. The kernel may have
// dropped the pages that it could not write, so a second sync that succeeds
// would prove nothing.
type WAL struct {
	fs           FS
	segmentBytes int
	snapshots    *Snapshots
	damage       *DamageError

	// tail runs from the last frame that is known to be committed to the last
	// frame. Of all but the first, only the changelog can tell.
	tail []scan

	file File // the segment that holds the last frame; nil until the first write
	err  error
}

// Open checks the newest intact snapshot and the log after it. It changes
// nothing on disk: damage is cut off by the first Append.
func Open(fs FS, segmentBytes int) (*WAL, error) {
	snapshots, err := openSnapshots(fs)
	if err != nil {
		return nil, err
	}
	s := scan{state: snapshots.Newest().State}
	w := &WAL{fs: fs, segmentBytes: segmentBytes, snapshots: snapshots, tail: []scan{s}}
	err = s.run(fs, func(*Frame) error {
		w.extend(s)
		return nil
	})
	if err != nil && !errors.As(err, &w.damage) {
		return nil, fmt.Errorf("read the WAL: %w", err)
	}
	return w, nil
}

func (w *WAL) extend(s scan) {
	for len(w.tail) > 1 && w.tail[0].state.Seq < s.state.Anchor.Seq {
		w.tail = w.tail[1:]
	}
	w.tail = append(w.tail, s)
}

func (w *WAL) last() *scan { return &w.tail[len(w.tail)-1] }

// State returns where the log stands.
func (w *WAL) State() State { return w.last().state }

// Snapshots returns the snapshots of the same directory.
func (w *WAL) Snapshots() *Snapshots { return w.snapshots }

// Damage returns what Open found after the last intact frame, or nil.
func (w *WAL) Damage() *DamageError { return w.damage }

// Replay calls visit with each frame after one state, up to another's. The
// first must be a snapshot's, or that of the empty log.
func (w *WAL) Replay(after, through State, visit func(*Frame) error) error {
	if after.Seq == through.Seq {
		return nil
	}
	reached := errors.New("reached")
	s := scan{state: after}
	err := s.run(w.fs, func(f *Frame) error {
		if err := visit(f); err != nil || f.Hash != through.Hash {
			return err
		}
		return reached
	})
	switch {
	case errors.Is(err, reached):
		return nil
	case err == nil:
		err = fmt.Errorf("%w: it ends at frame %d instead of %d", ErrDamaged, s.state.Seq, through.Seq)
	}
	return fmt.Errorf("replay the WAL: %w", err)
}

// Append writes the next frame. It is durable only after Sync.
func (w *WAL) Append(f *Frame) error {
	next := *w.last()
	if !next.state.Continues(f) {
		return fmt.Errorf("append frame %d after frame %d: %w", f.Seq, next.state.Seq, errBrokenChain)
	}
	return w.write(func() (err error) {
		if next.end, err = w.prepare(); err != nil {
			return err
		}
		if err := failpoint.Hit(failpoint.BeforeWrite); err != nil {
			return err
		}
		if _, err := w.file.Write(f.Bytes); err != nil {
			return err
		}
		next.state.Advance(f)
		next.end.offset += len(f.Bytes)
		w.extend(next)
		return failpoint.Hit(failpoint.BeforeFsync)
	})
}

// EndSegment makes the next frame begin a segment, as it must after a snapshot's.
func (w *WAL) EndSegment() { w.last().end.final = true }

// Sync makes every appended frame durable.
func (w *WAL) Sync() error {
	return w.write(func() error {
		if w.file == nil {
			return nil
		}
		if err := failpoint.Hit(failpoint.Fsync); err != nil {
			return err
		}
		return w.file.Sync()
	})
}

// Close closes the log without syncing it.
func (w *WAL) Close() error {
	file := w.file
	w.file = nil
	if file == nil {
		return nil
	}
	return file.Close()
}

// write is the one way to the disk, and closes for good at the first error.
func (w *WAL) write(change func() error) error {
	if w.err == nil {
		w.err = writeError("the WAL", change())
	}
	return w.err
}

// prepare opens the segment that takes the next frame, and returns its end.
func (w *WAL) prepare() (place, error) {
	if w.file == nil {
		if err := w.cut(); err != nil {
			return place{}, err
		}
	}
	if end := w.last().end; w.file != nil && !end.final && end.offset < w.segmentBytes {
		return end, nil
	}
	next := place{segment: w.State().Seq + 1}
	return next, w.roll(next.segment)
}

func (w *WAL) roll(segment uint64) error {
	if w.file != nil {
		if err := errors.Join(w.file.Sync(), w.Close()); err != nil {
			return err
		}
	}
	if err := w.open(segment); err != nil {
		return err
	}
	return w.fs.Sync()
}

func (w *WAL) open(segment uint64) error {
	file, err := w.fs.OpenAppend(segmentFiles.name(segment))
	if err == nil {
		w.file = file
	}
	return err
}

// cut makes the files end with the last frame, durably, and opens the last of
// them. The sync also covers what a killed process wrote and never synced.
func (w *WAL) cut() error {
	end := w.last().end
	if err := errors.Join(w.Close(), w.removeAfter(w.State().Seq)); err != nil || end.segment == 0 {
		return err
	}
	if err := w.open(end.segment); err != nil {
		return err
	}
	if err := w.file.Truncate(int64(end.offset)); err != nil {
		return err
	}
	return w.file.Sync()
}

// removeAfter goes from the last segment down, so that a crash leaves no hole.
func (w *WAL) removeAfter(seq uint64) error {
	segments, err := segmentFiles.list(w.fs)
	if err != nil {
		return err
	}
	for _, segment := range slices.Backward(segments) {
		if segment <= seq {
			break
		}
		if err := w.fs.Remove(segmentFiles.name(segment)); err != nil {
			return err
		}
	}
	return w.fs.Sync()
}
