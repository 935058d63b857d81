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

	state  State
	end    place
	damage *DamageError
	// tail runs from the last frame's anchor to the last frame, as of Open:
	// the frames of which only the changelog can tell if they were committed.
	tail []scan

	file File // the segment that holds end; nil until the first write
	err  error
}

// Open reads and checks the log. It changes nothing on disk: damage is cut off
// by Reconcile, or by the first Append.
func Open(fs FS, segmentBytes int) (*WAL, error) {
	w := &WAL{fs: fs, segmentBytes: segmentBytes, tail: []scan{{}}}
	var s scan
	err := s.run(fs, func(f *Frame) error {
		w.tail = append(w.tail, s)
		for len(w.tail) > 1 && w.tail[0].state.Seq < f.Anchor.Seq {
			w.tail = w.tail[1:]
		}
		return nil
	})
	if err != nil && !errors.As(err, &w.damage) {
		return nil, fmt.Errorf("read the WAL: %w", err)
	}
	w.state, w.end = s.state, s.end
	return w, nil
}

// State returns where the log stands.
func (w *WAL) State() State { return w.state }

// Damage returns what Open found after the last intact frame, or nil.
func (w *WAL) Damage() *DamageError { return w.damage }

// Replay calls visit with each frame, in order.
func (w *WAL) Replay(visit func(*Frame) error) error {
	var s scan
	if err := s.run(w.fs, visit); err != nil {
		return fmt.Errorf("replay the WAL: %w", err)
	}
	if s.state.Hash != w.state.Hash {
		return fmt.Errorf("replay the WAL: it ends at frame %d instead of %d; let nothing else change the data directory", s.state.Seq, w.state.Seq)
	}
	return nil
}

// Append writes the next frame. It is durable only after Sync.
func (w *WAL) Append(f *Frame) error {
	if !w.state.Continues(f) {
		return fmt.Errorf("append frame %d after frame %d: %w", f.Seq, w.state.Seq, errBrokenChain)
	}
	return w.write(func() error {
		if err := w.prepare(); err != nil {
			return err
		}
		if err := failpoint.Hit(failpoint.BeforeWrite); err != nil {
			return err
		}
		if _, err := w.file.Write(f.Bytes); err != nil {
			return err
		}
		w.state.advance(f)
		w.end.offset += len(f.Bytes)
		return failpoint.Hit(failpoint.BeforeFsync)
	})
}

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
	if w.err != nil {
		return w.err
	}
	if err := change(); err != nil {
		w.err = fmt.Errorf("write the WAL: %w; check the disk of data_dir and its free space, then start again: nothing committed is lost", err)
	}
	return w.err
}

// prepare opens the segment that takes the next frame.
func (w *WAL) prepare() error {
	if w.file == nil {
		if err := w.cut(); err != nil {
			return err
		}
	}
	if w.file != nil && w.end.offset < w.segmentBytes {
		return nil
	}
	return w.roll()
}

func (w *WAL) roll() error {
	if w.file != nil {
		if err := errors.Join(w.file.Sync(), w.Close()); err != nil {
			return err
		}
	}
	w.end = place{segment: w.state.Seq + 1}
	if err := w.openEnd(); err != nil {
		return err
	}
	return w.fs.Sync()
}

func (w *WAL) openEnd() error {
	file, err := w.fs.OpenAppend(segmentName(w.end.segment))
	if err == nil {
		w.file = file
	}
	return err
}

// cut makes the files end at w.end, durably, and opens the last of them. The
// sync also covers what a killed process wrote and never synced.
func (w *WAL) cut() error {
	if err := errors.Join(w.Close(), w.removeAfter(w.end.segment)); err != nil || w.end.segment == 0 {
		return err
	}
	if err := w.openEnd(); err != nil {
		return err
	}
	if err := w.file.Truncate(int64(w.end.offset)); err != nil {
		return err
	}
	return w.file.Sync()
}

// removeAfter goes from the last segment down, so that a crash leaves no hole.
func (w *WAL) removeAfter(keep uint64) error {
	segments, err := listSegments(w.fs)
	if err != nil {
		return err
	}
	for _, segment := range slices.Backward(segments) {
		if segment <= keep && keep > 0 {
			break
		}
		if err := w.fs.Remove(segmentName(segment)); err != nil {
			return err
		}
	}
	return w.fs.Sync()
}
