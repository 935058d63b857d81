package pipeline

import (
	"io"
	"time"

	"github.com/hopstream/hopstream/internal/store"
)

// A watchdog reports a call to the disk that hangs. Nothing can interrupt one.
type watchdog struct {
	limit   time.Duration
	stalled chan<- struct{}
}

// watch starts a timer, for the caller to stop when its call returns.
func (w watchdog) watch() *time.Timer {
	return time.AfterFunc(w.limit, func() { notify(w.stalled) })
}

// A watchedDisk has a watchdog on every call. It does not embed the disk, so
// that no method can pass unwatched.
type watchedDisk struct {
	watchdog
	disk store.FS
}

func (d watchedDisk) List() ([]string, error) {
	defer d.watch().Stop()
	return d.disk.List()
}

func (d watchedDisk) ReadFile(name string) ([]byte, error) {
	defer d.watch().Stop()
	return d.disk.ReadFile(name)
}

func (d watchedDisk) Open(name string) (io.ReadCloser, error) {
	defer d.watch().Stop()
	file, err := d.disk.Open(name)
	if err != nil {
		return nil, err
	}
	return watchedReader{d.watchdog, file}, nil
}

func (d watchedDisk) Rename(from, to string) error {
	defer d.watch().Stop()
	return d.disk.Rename(from, to)
}

func (d watchedDisk) OpenAppend(name string) (store.File, error) {
	defer d.watch().Stop()
	file, err := d.disk.OpenAppend(name)
	if err != nil {
		return nil, err
	}
	return watchedFile{d.watchdog, file}, nil
}

func (d watchedDisk) Remove(name string) error {
	defer d.watch().Stop()
	return d.disk.Remove(name)
}

func (d watchedDisk) Sync() error {
	defer d.watch().Stop()
	return d.disk.Sync()
}

type watchedReader struct {
	watchdog
	file io.ReadCloser
}

func (r watchedReader) Read(p []byte) (int, error) {
	defer r.watch().Stop()
	return r.file.Read(p)
}

func (r watchedReader) Close() error {
	defer r.watch().Stop()
	return r.file.Close()
}

type watchedFile struct {
	watchdog
	file store.File
}

func (f watchedFile) Write(p []byte) (int, error) {
	defer f.watch().Stop()
	return f.file.Write(p)
}

func (f watchedFile) Truncate(size int64) error {
	defer f.watch().Stop()
	return f.file.Truncate(size)
}

func (f watchedFile) Sync() error {
	defer f.watch().Stop()
	return f.file.Sync()
}

func (f watchedFile) Close() error {
	defer f.watch().Stop()
	return f.file.Close()
}
