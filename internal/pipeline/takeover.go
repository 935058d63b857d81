package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// takeOver brings the term to the last committed version. It publishes nothing,
// so a stop may cut it short anywhere.
func (t *term) takeOver(ctx, stop context.Context, tenure *consumer.Tenure) (err error) {
	ctx, cancel := either(ctx, stop)
	defer cancel()
	began := time.Now()
	t.log.Info("taking over", "group", t.cfg.Name)

	if t.cluster, err = t.surveyCluster(ctx); err != nil {
		return err
	}
	if err = t.openWAL(); err != nil {
		return err
	}
	if t.writer, err = producer.Open(ctx, t.writerConfig(), tenure); err != nil {
		return err
	}
	if err = t.findCommittedState(ctx); err != nil {
		return err
	}
	if t.reader, err = tenure.Read(ctx, t.inputOffsets(t.opening.Positions)); err != nil {
		return err
	}
	if t.graph, err = t.load(ctx); err != nil {
		return err
	}
	t.log.Info("took over", "term", t.opening.Term, "version", t.graph.Version(), "took", time.Since(began).Round(time.Millisecond))
	return nil
}

func (t *term) openWAL() (err error) {
	disk := watchedDisk{watchdog{t.limits.stall, t.stalled}, t.opts.Disk}
	if t.wal, err = store.Open(disk, store.DefaultSegmentBytes); err != nil {
		return kafka.Stopf("data directory %q: %w", t.cfg.DataDir, err)
	}
	switch damage := t.wal.Damage(); {
	case damage == nil:
	case damage.Torn:
		t.log.Info("the WAL ends in an interrupted write, which is dropped", "where", damage)
	default:
		t.log.Warn("the WAL is corrupt; the rest of it is fetched from the changelog; check the disk of data_dir", "where", damage)
	}
	// Before reconciling, which would take a stranger's frames for uncommitted ones.
	return t.checkIdentity(t.wal.State().Deployment, t.cluster)
}

func (t *term) writerConfig() producer.Config {
	return producer.Config{Name: t.cfg.Name, Topics: t.cluster.output, InputIDs: t.cluster.topicIDs(), Dial: t.dial, Retrying: t.noteCommitFailure}
}

// findCommittedState leaves the WAL with exactly the committed frames, checks
// that they fit the cluster and the configuration, and sets t.opening.
func (t *term) findCommittedState(ctx context.Context) error {
	client, err := t.dial("admin")
	if err != nil {
		return err
	}
	defer client.Close()
	// Read first, these cannot be ahead of the changelog even if we have been replaced.
	groupOffsets, err := t.groupOffsets(ctx, client)
	if err != nil {
		return err
	}
	if err := t.reconcile(ctx); err != nil {
		return err
	}
	state := t.wal.State()
	deployment := t.deployment(t.cluster, state.Deployment)
	err = cmp.Or(t.checkIdentity(state.Deployment, t.cluster), checkAnalyses(state.Deployment, deployment), t.checkGroupOffsets(groupOffsets, &state))
	if err == nil && state.Seq == 0 {
		err = t.checkNoResults(ctx)
	}
	if err != nil {
		return err
	}
	t.opening = store.Header{Term: state.Term + 1, Emitted: state.Emitted, Deployment: deployment}
	t.opening.Positions, err = t.startPositions(ctx, client, &state)
	return err
}

func (t *term) reconcile(ctx context.Context) error {
	var last producer.Anchor
	var readErr error
	outcome, err := t.wal.Reconcile(func(yield func(*store.Frame, error) bool) {
		for frame, err := range t.writer.Changelog(ctx, producer.Anchor(t.wal.State().Anchor)) {
			if readErr = err; err != nil {
				yield(nil, err)
				return
			}
			if last = frame.Anchor; !yield(parseCommitted(frame)) {
				return
			}
		}
	})
	switch {
	case errors.Is(err, store.ErrHole), errors.Is(err, producer.ErrBrokenChangelog):
		return kafka.Stopf("the graph cannot be restored from topic %q: %w; let nothing else write to or delete from that topic, and %s",
			t.cfg.ChangelogTopic(), err, startAnew)
	case readErr != nil:
		return readErr
	case err != nil:
		return kafka.Stopf("restore from topic %q: %w", t.cfg.ChangelogTopic(), err)
	}
	t.committed.Store(&last)
	t.log.Info("the WAL agrees with the changelog", "frames", last.Seq, "dropped", outcome.Dropped, "fetched", outcome.Fetched)
	return nil
}

func parseCommitted(frame producer.Frame) (*store.Frame, error) {
	parsed, err := store.ParseFrame(frame.Bytes)
	if err != nil && !errors.Is(err, store.ErrFormat) {
		return nil, fmt.Errorf("%w: at offset %d %w", producer.ErrBrokenChangelog, frame.Offset, err)
	}
	return parsed, err
}

// startPositions adds the partitions that the log has not seen. A new input is
// read from its oldest record. A known input's new partition is read from
// offset 0, as all of it is owed.
func (t *term) startPositions(ctx context.Context, client *kgo.Client, state *store.State) ([]store.Position, error) {
	spans, err := kafka.Spans(ctx, client, t.cfg.InputTopics()...)
	if err != nil {
		return nil, err
	}
	positions, logged := slices.Clone(state.Positions), t.inputOffsets(state.Positions)
	for topic, partitions := range spans {
		for partition, span := range partitions {
			if _, seen := logged[topic][partition]; !seen {
				position := store.Position{Topic: topic, Partition: partition, LeaderEpoch: -1}
				if logged[topic] == nil {
					position.Offset = span.Start
				}
				positions = append(positions, position)
			}
		}
	}
	slices.SortFunc(positions, func(a, b store.Position) int {
		return cmp.Or(strings.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition))
	})
	return positions, nil
}

// inputOffsets leaves out the positions of topics that are no longer inputs.
func (s *service) inputOffsets(positions []store.Position) map[string]map[int32]kgo.EpochOffset {
	offsets := map[string]map[int32]kgo.EpochOffset{}
	for _, p := range positions {
		if s.decoders[p.Topic] == nil {
			continue
		}
		if offsets[p.Topic] == nil {
			offsets[p.Topic] = map[int32]kgo.EpochOffset{}
		}
		offsets[p.Topic][p.Partition] = kgo.EpochOffset{Epoch: p.LeaderEpoch, Offset: p.Offset}
	}
	return offsets
}

// load builds the graph from the WAL in bulk, and computes the analyses once.
func (t *term) load(ctx context.Context) (*engine.Graph, error) {
	loader, err := engine.NewLoader(t.cfg.EngineConfig())
	if err != nil {
		return nil, kafka.Stopf("%w", err)
	}
	defer loader.Close()
	if err := failpoint.Hit(failpoint.InRestore); err != nil {
		return nil, err
	}
	var decoded store.Decoded
	err = t.wal.Replay(func(f *store.Frame) error {
		if err := cmp.Or(ctx.Err(), f.Decode(&decoded)); err != nil {
			return err
		}
		return loader.Load(decoded.Updates)
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, kafka.Stopf("data directory %q: %w; empty it, to restore from the changelog", t.cfg.DataDir, err)
	}
	return loader.Finish(), nil
}
