package store

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

// An FS is one directory: all that the log needs of a disk. Files that were
// created, renamed or removed are durably so only after Sync.
type FS interface {
	// List returns the names of the files, sorted.
	List() ([]string, error)
	ReadFile(name string) ([]byte, error)
	Open(name string) (io.ReadCloser, error)
	// OpenAppend opens a file for writing at its end, and creates it if need be.
	OpenAppend(name string) (File, error)
	Rename(from, to string) error
	Remove(name string) error
	Sync() error
}

// A File is a segment or a snapshot that is open for writing.
type File interface {
	io.WriteCloser
	Truncate(size int64) error
	Sync() error
}

// The log holds account data, so only its user may read it.
const (
	privateDir  = 0o700
	privateFile = 0o600
)

// A Dir is a data directory on the real disk, locked against other processes.
type Dir struct {
	path string
	lock *os.File
}

// OpenDir creates the directory if it is missing, and locks it.
func OpenDir(path string) (*Dir, error) {
	if err := makeDir(filepath.Clean(path)); err != nil {
		return nil, fmt.Errorf("create the data directory: %w; set data_dir to a place that this user can write", err)
	}
	lock, err := os.OpenFile(filepath.Join(path, "LOCK"), os.O_CREATE|os.O_RDWR, privateFile)
	if err != nil {
		return nil, fmt.Errorf("lock the data directory: %w; set data_dir to a directory that this user can write", err)
	}
	// The kernel drops the lock with the process, so a crash leaves none behind.
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		_ = lock.Close()
		if errors.Is(err, unix.EWOULDBLOCK) {
			return nil, fmt.Errorf("data directory %q is in use by another process; give each member a data_dir of its own", path)
		}
		return nil, fmt.Errorf("lock the data directory %q: %w", path, err)
	}
	return &Dir{path: path, lock: lock}, nil
}

// PeekDir returns a directory for reading, which a running process may be changing.
func PeekDir(path string) FS { return &Dir{path: path} }

// makeDir is os.MkdirAll, with each new directory synced into its parent.
func makeDir(path string) error {
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	parent := filepath.Dir(path)
	if parent != path {
		if err := makeDir(parent); err != nil {
			return err
		}
	}
	if err := os.Mkdir(path, privateDir); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return syncDir(parent)
}

func syncDir(path string) error {
	dir, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(dir.Sync(), dir.Close())
}

// List implements FS.
func (d *Dir) List() ([]string, error) {
	entries, err := os.ReadDir(d.path)
	names := make([]string, len(entries))
	for i, entry := range entries {
		names[i] = entry.Name()
	}
	return names, err
}

// ReadFile implements FS.
func (d *Dir) ReadFile(name string) ([]byte, error) {
	return os.ReadFile(filepath.Join(d.path, name))
}

// Open implements FS.
func (d *Dir) Open(name string) (io.ReadCloser, error) { return os.Open(filepath.Join(d.path, name)) }

// Rename implements FS.
func (d *Dir) Rename(from, to string) error {
	return os.Rename(filepath.Join(d.path, from), filepath.Join(d.path, to))
}

// OpenAppend implements FS.
func (d *Dir) OpenAppend(name string) (File, error) {
	return os.OpenFile(filepath.Join(d.path, name), os.O_CREATE|os.O_WRONLY|os.O_APPEND, privateFile)
}

// Remove implements FS.
func (d *Dir) Remove(name string) error { return os.Remove(filepath.Join(d.path, name)) }

// Sync implements FS.
func (d *Dir) Sync() error { return syncDir(d.path) }

// Close releases the lock.
func (d *Dir) Close() error { return d.lock.Close() }

// Written returns when a snapshot's file was written, or the zero time if it is not there.
func (d *Dir) Written(s Snapshot) time.Time {
	info, err := os.Stat(filepath.Join(d.path, snapshotFiles.name(s.Seq)))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}
