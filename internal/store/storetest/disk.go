// Package storetest has a disk in memory, on which a test can cut the power.
package storetest

import (
	"bytes"
	"io"
	"io/fs"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/hopstream/hopstream/internal/store"
)

// A Disk is a store.FS that knows which of its contents were synced.
type Disk struct {
	mu     sync.Mutex
	files  map[string]*file
	listed map[string]*file // the directory as last synced
	hook   func(op string) error
}

type file struct {
	disk *Disk
	data []byte
	// synced is data as last synced. Bytes that it shares with data are never overwritten.
	synced []byte
}

// NewDisk returns an empty disk.
func NewDisk() *Disk { return &Disk{files: map[string]*file{}} }

// Intercept calls hook before each change: "open", "write", "truncate", "sync",
// "rename", "remove" or "syncdir". The hook may block, or fail the change with an error.
func (d *Disk) Intercept(hook func(op string) error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	d.hook = hook
}

// Synced returns a new disk with only what is sure to outlast a power cut.
func (d *Disk) Synced() *Disk {
	return d.survivor(func(f *file) []byte { return f.synced })
}

// Crash returns a new disk as a power cut might leave this one: with what was
// synced, and a random part of later writes, perhaps ending in garbage.
func (d *Disk) Crash(random *rand.Rand) *Disk {
	return d.survivor(func(f *file) []byte {
		if len(f.data) <= len(f.synced) {
			return f.synced
		}
		unsynced := slices.Clone(f.data[len(f.synced):])
		unsynced = unsynced[:random.IntN(len(unsynced)+1)]
		if random.IntN(2) == 0 {
			clear(unsynced[random.IntN(len(unsynced)+1):])
		}
		return slices.Concat(f.synced, unsynced)
	})
}

func (d *Disk) survivor(contents func(*file) []byte) *Disk {
	d.mu.Lock()
	defer d.mu.Unlock()
	after := NewDisk()
	for _, name := range slices.Sorted(maps.Keys(d.listed)) {
		data := slices.Clip(contents(d.listed[name]))
		after.files[name] = &file{disk: after, data: data, synced: data}
	}
	after.listed = maps.Clone(after.files)
	return after
}

// Overwrite replaces the contents of a file, durably, as a faulty disk might.
func (d *Disk) Overwrite(name string, data []byte) {
	d.mu.Lock()
	defer d.mu.Unlock()
	data = slices.Clip(data)
	d.files[name] = &file{disk: d, data: data, synced: data}
	d.listed = maps.Clone(d.files)
}

func (d *Disk) change(op string, apply func()) error {
	d.mu.Lock()
	hook := d.hook
	d.mu.Unlock()
	if hook != nil {
		if err := hook(op); err != nil {
			return err
		}
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	apply()
	return nil
}

// List implements store.FS.
func (d *Disk) List() ([]string, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	return slices.Sorted(maps.Keys(d.files)), nil
}

// ReadFile implements store.FS.
func (d *Disk) ReadFile(name string) ([]byte, error) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if f := d.files[name]; f != nil {
		return slices.Clone(f.data), nil
	}
	return nil, fs.ErrNotExist
}

// Open implements store.FS.
func (d *Disk) Open(name string) (io.ReadCloser, error) {
	data, err := d.ReadFile(name)
	return io.NopCloser(bytes.NewReader(data)), err
}

// Rename implements store.FS.
func (d *Disk) Rename(from, to string) error {
	return d.change("rename", func() {
		d.files[to] = d.files[from]
		delete(d.files, from)
	})
}

// OpenAppend implements store.FS.
func (d *Disk) OpenAppend(name string) (store.File, error) {
	var f *file
	err := d.change("open", func() {
		if d.files[name] == nil {
			d.files[name] = &file{disk: d}
		}
		f = d.files[name]
	})
	return f, err
}

// Remove implements store.FS.
func (d *Disk) Remove(name string) error {
	return d.change("remove", func() { delete(d.files, name) })
}

// Sync implements store.FS.
func (d *Disk) Sync() error {
	return d.change("syncdir", func() { d.listed = maps.Clone(d.files) })
}

func (f *file) Write(p []byte) (int, error) {
	if err := f.disk.change("write", func() { f.data = append(f.data, p...) }); err != nil {
		return 0, err
	}
	return len(p), nil
}

func (f *file) Truncate(size int64) error {
	return f.disk.change("truncate", func() { f.data = f.data[:size:size] })
}

func (f *file) Sync() error {
	return f.disk.change("sync", func() { f.synced = f.data })
}

func (f *file) Close() error { return nil }
