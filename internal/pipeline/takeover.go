package pipeline

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// takeOver fences the last owner, and brings the replica to the last committed
// version. It publishes nothing, so a stop may cut it short anywhere.
func (t *term) takeOver(ctx, stop context.Context, tenure *consumer.Tenure) (err error) {
	ctx, cancel := either(ctx, stop)
	defer cancel()
	began := time.Now()
	t.log.Info("taking over", "group", t.cfg.Name)

	if err = t.connect(ctx); err != nil {
		return err
	}
	if t.writer, err = producer.Open(ctx, t.cluster.WriterConfig(t.dial, t.noteCommitFailure), tenure); err != nil {
		return err
	}
	if t.admin, err = t.dial("offsets"); err != nil {
		return err
	}
	if err = t.findCommittedState(ctx); err != nil {
		return err
	}
	if t.reader, err = tenure.Read(ctx, t.cluster.InputOffsets(t.opening.Positions)); err != nil {
		return err
	}
	t.log.Info("took over", "term", t.opening.Term, "version", t.graph.Version(), "took", time.Since(began).Round(time.Millisecond))
	return nil
}

// findCommittedState leaves the replica with exactly the committed frames, checks
// that they fit the cluster and the configuration, and sets t.opening.
func (t *term) findCommittedState(ctx context.Context) error {
	// Read first, these cannot be ahead of the changelog even if we have been replaced.
	groupOffsets, err := t.cluster.GroupOffsets(ctx, t.admin)
	if err != nil {
		return err
	}
	switch err := t.catchUp(ctx, kafka.Written); {
	case errors.Is(err, errNoCopy):
		return kafka.Reset.Stopf("%w; start a member whose data_dir is intact, which copies its graph to Kafka again, or, %s", err, cluster.StartOver)
	case err != nil:
		return err
	}
	t.stopFollowing()
	t.committed.Store(new(producer.Anchor(t.last)))

	state := t.wal.State()
	if err := cmp.Or(t.cluster.CheckState(ctx, t.dial, &state, groupOffsets), t.checkAlgorithms()); err != nil {
		return err
	}
	if err := t.redefineEmpty(t.cfg.Definition(), &state.Header); err != nil {
		return err
	}
	spans, err := kafka.Spans(ctx, t.admin, t.cfg.InputTopics()...)
	t.opening = store.Header{Term: state.Term + 1, Emitted: state.Emitted, Positions: t.cluster.Positions(state.Positions, spans)}
	deployment := t.cluster.Identified(state.Deployment)
	t.backlog, t.hasTable = newBacklog(spans), t.cfg.Output.Values && deployment.ValuesTopicID == t.cluster.ValuesTopicID
	if deployment.Definition = t.cfg.Definition(); !t.hasTable {
		deployment.ValuesTopicID = ""
	}
	t.deployment.Store(deployment)
	return err
}
