package files

import (
	"context"
	"io"
	"os"
)

// A source is a file's raw bytes. It reports progress, and stops when its
// context does, even inside a read from a silent pipe.
type source struct {
	io.Closer
	ctx      context.Context
	reader   io.Reader
	options  Options
	mayBlock bool
	buffer   []byte // a blocked read may outlive its caller, so it gets its own
}

func open(ctx context.Context, file *File, options Options) (*source, error) {
	if file.Path == stdinPath {
		return &source{Closer: io.NopCloser(nil), ctx: ctx, reader: options.Stdin, options: options, mayBlock: true}, nil
	}
	opened, err := os.Open(file.Path)
	if err != nil {
		return nil, errCannotOpen(file.Path, err)
	}
	return &source{Closer: opened, ctx: ctx, reader: opened, options: options, mayBlock: !isRegular(opened)}, nil
}

func isRegular(file *os.File) bool {
	info, err := file.Stat()
	return err == nil && info.Mode().IsRegular()
}

func (s *source) Read(p []byte) (n int, err error) {
	if err := s.ctx.Err(); err != nil {
		return 0, err
	}
	if s.mayBlock {
		n, err = s.await(p)
	} else {
		n, err = s.reader.Read(p)
	}
	if s.options.Progress != nil {
		s.options.Progress(n)
	}
	return n, err
}

func (s *source) await(p []byte) (int, error) {
	if s.options.Waiting != nil {
		s.options.Waiting()
	}
	if len(s.buffer) < len(p) {
		s.buffer = make([]byte, len(p))
	}
	var (
		n    int
		err  error
		done = make(chan struct{})
	)
	go func(buffer []byte) {
		n, err = s.reader.Read(buffer)
		close(done)
	}(s.buffer[:len(p)])
	select {
	case <-done:
		return copy(p, s.buffer[:n]), err
	case <-s.ctx.Done():
		return 0, s.ctx.Err()
	}
}
