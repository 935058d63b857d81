// Package secrets reads passwords, tokens and certificates from files, and
// follows the files as they are rotated.
//
// A file must be good when it is loaded. After that it is read again at every
// use, and parsed again if it has changed. While it is missing, empty or half
// written, as when a certificate has been replaced and its key not yet, the
// last good value stays in use, and a warning is logged.
//
// No error holds a file's content, or its path, which may be the secret itself,
// put under the wrong key. The warning names the path, which has proved to be one.
package secrets

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	maxTextBytes = 64 << 10
	maxFileBytes = 4 << 20 // a system's whole bundle of authorities has 200 KiB
)

// logger is the process's, as sources are loaded before there is a log.
var logger atomic.Pointer[slog.Logger]

// LogTo says where all sources warn of a bad rotation. By default they are silent.
func LogTo(log *slog.Logger) { logger.Store(log) }

// A Source holds what some files said when they last made sense. It is safe
// for concurrent use.
type Source[T any] struct {
	paths []string
	parse func(contents [][]byte) (T, error)

	mu       sync.Mutex
	contents [][]byte
	value    T
	warned   string // of what is wrong with the files now
}

// Fixed returns a source that never changes.
func Fixed[T any](value T) *Source[T] { return &Source[T]{value: value} }

// Text follows a password or a token: a file's text without its last line ending.
func Text(path string) (*Source[string], error) {
	return load(func(contents [][]byte) (string, error) {
		text := strings.TrimSuffix(strings.TrimSuffix(string(contents[0]), "\n"), "\r")
		if text == "" || len(text) > maxTextBytes {
			return "", fmt.Errorf("the file is empty, or over %d KiB; write only the secret in it", maxTextBytes>>10)
		}
		return text, nil
	}, path)
}

func load[T any](parse func([][]byte) (T, error), paths ...string) (*Source[T], error) {
	s := &Source[T]{paths: paths, parse: parse}
	if err := s.refresh(); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(paths, isPipe) {
		s.paths = nil // a second read would wait for ever
	}
	return s, nil
}

// Get returns the current value. It costs a read of each file.
func (s *Source[T]) Get() T {
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := s.refresh(); err != nil {
		s.warn(err.Error())
	} else {
		s.warned = ""
	}
	return s.value
}

func (s *Source[T]) warn(problem string) {
	if log := logger.Load(); log != nil && problem != s.warned {
		s.warned = problem
		log.Warn("a rotated file cannot be used, so its last good content stays in use", "files", s.paths, "error", problem)
	}
}

// String keeps the value out of logs.
func (*Source[T]) String() string { return "(secret)" }

func (s *Source[T]) refresh() (err error) {
	contents := make([][]byte, len(s.paths))
	for i, path := range s.paths {
		if contents[i], err = read(path); err != nil {
			return err
		}
	}
	if len(contents) == 0 || slices.EqualFunc(contents, s.contents, bytes.Equal) {
		return nil
	}
	value, err := s.parse(contents)
	if err == nil {
		s.contents, s.value = contents, value
	}
	return err
}

func read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(err)
	}
	defer file.Close() //nolint:errcheck // only read
	content, err := io.ReadAll(io.LimitReader(file, maxFileBytes+1))
	switch {
	case err != nil:
		return nil, unreadable(err)
	case len(content) > maxFileBytes:
		return nil, fmt.Errorf("the file is over %d MiB; check the path", maxFileBytes>>20)
	}
	return content, nil
}

func unreadable(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%w; check the path", err)
}

func isPipe(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.Mode().IsRegular()
}
