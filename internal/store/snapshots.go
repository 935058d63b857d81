package store

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/hopstream/hopstream/internal/failpoint"
)

// syncBytes is how much of a snapshot may wait in the page cache. A sync of the
// WAL can be held up until all of that is written.
const syncBytes = 4 << 20

// A Snapshot is a file with the graph as it was after a committed frame. The
// zero Snapshot stands for the empty graph, and has no file.
type Snapshot struct {
	State
	// Size is that of the file.
	Size int64
}

// Snapshots are those of a data directory. One goroutine at a time may write
// one, while others read them and the WAL grows.
type Snapshots struct {
	fs      FS
	newest  atomic.Pointer[Snapshot]
	skipped []error
}

func openSnapshots(fs FS) (*Snapshots, error) {
	s := &Snapshots{fs: fs}
	s.newest.Store(&Snapshot{})
	seqs, err := snapshotFiles.list(fs)
	if err != nil {
		return nil, fmt.Errorf("list the snapshots: %w", err)
	}
	for _, seq := range slices.Backward(seqs) {
		snapshot, err := s.read(seq, io.Discard, nil)
		switch {
		case err == nil:
			s.newest.Store(&snapshot)
			return s, nil
		case errors.Is(err, ErrFormat):
			return nil, err
		}
		s.skipped = append(s.skipped, err)
	}
	return s, nil
}

// Newest returns the newest intact snapshot.
func (s *Snapshots) Newest() Snapshot { return *s.newest.Load() }

// Skipped returns what was wrong with each newer one, when the directory was opened.
func (s *Snapshots) Skipped() []error { return s.skipped }

// Restore hands a snapshot's graph to restore, which sees no damaged byte.
func (s *Snapshots) Restore(seq uint64, restore func(io.Reader) error) error {
	_, err := s.read(seq, io.Discard, restore)
	return err
}

// Export copies a snapshot's file, and fails if it turns out to be damaged.
func (s *Snapshots) Export(seq uint64, to io.Writer) error {
	_, err := s.read(seq, to, nil)
	return err
}

func (s *Snapshots) read(seq uint64, copyTo io.Writer, restore func(io.Reader) error) (Snapshot, error) {
	name := snapshotFiles.name(seq)
	file, err := s.fs.Open(name)
	if err != nil {
		return Snapshot{}, fmt.Errorf("snapshot %s: %w: %w", name, ErrDamaged, err)
	}
	defer file.Close() //nolint:errcheck // it was only read
	snapshot, err := readSnapshot(io.TeeReader(file, copyTo), restore)
	if err == nil && snapshot.Seq != seq {
		err = fmt.Errorf("%w: it is of frame %d", ErrDamaged, snapshot.Seq)
	}
	if err != nil {
		return snapshot, fmt.Errorf("snapshot %s: %w", name, err)
	}
	return snapshot, nil
}

// Save writes a snapshot of a committed frame, which must end a segment. It keeps
// the snapshot before it and the log since that one, to fall back on.
func (s *Snapshots) Save(state State, graph io.WriterTo) error {
	fallback := s.Newest().Seq
	err := s.create(func(file io.Writer) (State, error) {
		if err := writeSnapshot(file, &state, graph); err != nil {
			return state, err
		}
		return state, writeError("a snapshot", failpoint.Hit(failpoint.InSnapshot))
	})
	if err != nil {
		return err
	}
	return s.prune(fallback, func(segment uint64) bool { return segment <= fallback })
}

// Install replaces all that the directory holds with a snapshot from elsewhere,
// if that is intact. The WAL must then be opened again.
func (s *Snapshots) Install(from io.Reader) error {
	err := s.create(func(file io.Writer) (State, error) {
		snapshot, err := readSnapshot(io.TeeReader(from, file), nil)
		return snapshot.State, err
	})
	if err != nil {
		return err
	}
	return s.prune(0, all)
}

func (s *Snapshots) prune(fallback uint64, doomedSegment func(uint64) bool) error {
	newest := s.Newest().Seq
	return writeError("the directory", errors.Join(
		snapshotFiles.remove(s.fs, func(seq uint64) bool { return seq != newest && seq != fallback }),
		segmentFiles.remove(s.fs, doomedSegment),
		s.fs.Sync(),
	))
}

// create gives a file its name only once it is whole and durable.
func (s *Snapshots) create(write func(io.Writer) (State, error)) error {
	opened, err := s.fs.OpenAppend(unfinished)
	if err != nil {
		return writeError("a snapshot", err)
	}
	file := &snapshotFile{file: opened, err: opened.Truncate(0)}
	state, err := write(file)
	if err = file.finish(err); err != nil {
		_ = s.fs.Remove(unfinished) // the next one would overwrite it
		return err
	}
	if err = s.fs.Rename(unfinished, snapshotFiles.name(state.Seq)); err == nil {
		err = s.fs.Sync()
	}
	if err == nil {
		s.newest.Store(&Snapshot{State: state, Size: file.size})
	}
	return writeError("a snapshot", err)
}

// A snapshotFile syncs as it goes, and remembers the disk's first error.
type snapshotFile struct {
	file         File
	size, synced int64
	err          error
}

func (f *snapshotFile) Write(p []byte) (n int, _ error) {
	if f.err == nil {
		n, f.err = f.file.Write(p)
	}
	if f.size += int64(n); f.err == nil && f.size-f.synced >= syncBytes {
		f.synced, f.err = f.size, f.file.Sync()
	}
	return n, f.err
}

// finish closes the file, and returns the disk's error in preference to the writer's.
func (f *snapshotFile) finish(writerErr error) error {
	if f.err == nil && writerErr == nil {
		f.err = f.file.Sync()
	}
	if err := errors.Join(f.err, f.file.Close()); err != nil {
		return writeError("a snapshot", err)
	}
	return writerErr
}
