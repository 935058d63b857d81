package store

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
	"strings"
)

// A kind of file is told by its suffix. Each file is named after a frame.
type kind string

const (
	segmentFiles  kind = ".wal"
	snapshotFiles kind = ".snapshot"

	// unfinished is the snapshot that is being written or downloaded.
	unfinished = "snapshot.tmp"
)

func (k kind) name(seq uint64) string { return fmt.Sprintf("%020d%s", seq, k) }

// list returns the sequence number of each file, in order.
func (k kind) list(disk FS) ([]uint64, error) {
	names, err := disk.List()
	var seqs []uint64
	for _, name := range names {
		seq, err := strconv.ParseUint(strings.TrimSuffix(name, string(k)), 10, 64)
		if err == nil && name == k.name(seq) {
			seqs = append(seqs, seq)
		}
	}
	return seqs, err
}

// remove deletes the files that doomed picks, the oldest first.
func (k kind) remove(disk FS, doomed func(seq uint64) bool) error {
	seqs, err := k.list(disk)
	for _, seq := range seqs {
		if err == nil && doomed(seq) {
			err = disk.Remove(k.name(seq))
		}
	}
	return err
}

func all(uint64) bool { return true }

// Clear removes the log and the snapshots, and no other file.
func Clear(disk FS) error {
	err := disk.Remove(unfinished)
	if errors.Is(err, fs.ErrNotExist) {
		err = nil
	}
	return writeError("the directory", errors.Join(err, segmentFiles.remove(disk, all), snapshotFiles.remove(disk, all), disk.Sync()))
}

// ErrDamaged reports a file that is not as it was written.
var ErrDamaged = errors.New("damaged")

// A WriteError is a failure of the disk. It must never be retried.
type WriteError struct {
	what  string
	cause error
}

func (e *WriteError) Error() string {
	return fmt.Sprintf("write %s: %v; check the disk of data_dir and its free space, then start again: nothing committed is lost", e.what, e.cause)
}

func (e *WriteError) Unwrap() error { return e.cause }

func writeError(what string, cause error) error {
	if cause == nil {
		return nil
	}
	return &WriteError{what, cause}
}
