package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/failpoint"
)

// Load gives a new loader the newest snapshot, and the frames after it up to a
// state. It asks settings what each logged definition means to the engine, and
// tells progress of the bytes as it reads them.
func (w *WAL) Load(ctx context.Context, loader *engine.Loader, through State, settings func(config.Definition) engine.Config, progress func(bytes int)) error {
	define := func(d *Deployment) error {
		if !d.IsDefined() {
			return nil
		}
		return loader.Reconfigure(settings(d.Definition))
	}
	snapshot := w.snapshots.Newest()
	if err := define(snapshot.Deployment); err != nil {
		return err
	}
	if snapshot.Seq > 0 {
		err := w.snapshots.Restore(snapshot.Seq, func(graph io.Reader) error { return loader.Restore(Counted(ctx, graph, progress)) })
		if errors.Is(err, engine.ErrSnapshotFormat) {
			return fmt.Errorf("%w: %w", ErrFormat, err)
		}
		if err != nil {
			return err
		}
	}
	if err := failpoint.Hit(failpoint.InRestore); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	var decoded Decoded
	return w.Replay(snapshot.State, through, func(f *Frame) error {
		if err := cmp.Or(ctx.Err(), f.Decode(&decoded), define(f.Deployment)); err != nil {
			return err
		}
		progress(len(f.Bytes))
		return loader.Load(decoded.Updates)
	})
}

// Counted tells progress of the bytes that are read, and fails once the context has ended.
func Counted(ctx context.Context, from io.Reader, progress func(bytes int)) io.Reader {
	return readerFunc(func(p []byte) (int, error) {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n, err := from.Read(p)
		progress(n)
		return n, err
	})
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }
