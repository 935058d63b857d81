package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/archive"
	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// errNoCopy reports a gap that no snapshot in Kafka bridges. An owner would mend
// that, so it stops only a member that is the owner itself.
var errNoCopy = errors.New("the graph cannot be restored")

// restore bridges a gap in the log with the newest intact snapshot in Kafka.
func (r *replica) restore(ctx context.Context, gap error) error {
	r.stopFollowing()
	r.dropGraph()
	r.log.Info("the changelog has been trimmed past the local state; looking for a snapshot in Kafka", "frames", r.wal.Committed().Seq)
	copies, err := r.newerCopies(ctx)
	if err != nil {
		return err
	}
	for _, c := range copies {
		if err = r.download(ctx, c); !errors.Is(err, store.ErrDamaged) {
			return err
		}
		r.log.Warn("a snapshot in Kafka cannot be used", "topic", r.cfg.SnapshotsTopic(), "version", c.Version, "error", err)
	}
	if now, err := r.newerCopies(ctx); err != nil || !slices.Equal(now, copies) {
		return cmp.Or(err, errors.New("the snapshots in Kafka were replaced during the restore"))
	}
	// Only the gap's text is kept, or the caller would try to bridge it again.
	return fmt.Errorf("%w: in topic %q %s, and topic %q has no intact snapshot of them",
		errNoCopy, r.cfg.ChangelogTopic(), gap.Error(), r.cfg.SnapshotsTopic())
}

func (r *replica) newerCopies(ctx context.Context) ([]store.Copy, error) {
	state, _, err := changelog.Survey(ctx, r.dial, r.cfg.ChangelogTopic(), kafka.Stable)
	if err != nil || state.Deployment == nil {
		return nil, err
	}
	return slices.DeleteFunc(state.Deployment.Snapshots, func(c store.Copy) bool { return c.Seq <= r.wal.Committed().Seq }), nil
}

func (r *replica) download(ctx context.Context, c store.Copy) error {
	progress := r.newProgress("download", c.Size)
	err := archive.Download(ctx, r.dial, r.cfg.SnapshotsTopic(), c, func(file io.Reader) error {
		return r.wal.Snapshots().Install(store.Counted(ctx, file, progress.advance))
	})
	if err != nil {
		return err
	}
	r.log.Info("restored a snapshot from Kafka", "version", c.Version, "bytes", c.Size)
	r.close()
	return r.openWAL()
}

// load builds the committed graph in bulk, and computes the analyses once.
func (r *replica) load(ctx context.Context) error {
	began, snapshot, committed := time.Now(), r.wal.Snapshots().Newest(), r.wal.Committed()
	definition := r.definitionOf(committed.Deployment)
	loader, err := engine.NewLoader(r.engineConfig(definition))
	if err != nil {
		return kafka.Stopf("%w", err)
	}
	defer loader.Close()
	progress := r.newProgress("load", snapshot.Size+committed.Logged-snapshot.Logged)
	if err := r.wal.Load(ctx, loader, committed, r.engineConfig, progress.advance); err != nil {
		return r.explainLoad(ctx, err)
	}
	r.adopt(loader.Finish(), definition, &committed.Header)
	progress.reach(progress.total)
	r.log.Info("loaded the graph", "version", committed.Version, "snapshot", snapshot.Version, "took", time.Since(began).Round(time.Millisecond))
	return nil
}

func (r *replica) explainLoad(ctx context.Context, err error) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case errors.Is(err, store.ErrFormat):
		return r.diskStop(err) // the copy in Kafka is no different
	case errors.Is(err, store.ErrDamaged):
		r.close() // it was intact when it was opened, and opening it again falls back
		return fmt.Errorf("load the graph: %w", err)
	}
	return kafka.ResetLocal.Stopf("load the graph from data directory %q: %w; to delete this member's copy and restore it from topic %q",
		r.cfg.DataDir, err, r.cfg.ChangelogTopic())
}

func (r *replica) adopt(graph *engine.Graph, definition config.Definition, at *store.Header) {
	r.definition = definition
	r.graph, r.replay, r.snapshots = graph, graph.NewSession(), newSnapshotter(r.service, graph, r.wal.Snapshots())
	r.view.show(graph, definition.Analyses, at)
	r.metrics.observeGraph(graph)
}
