package pipeline

import (
	"context"
	"errors"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// A replica is this member's copy of the log, and the graph that is built from
// it. It lasts through every change of role: a standby feeds it from the
// changelog, and a term from the inputs.
type replica struct {
	*service
	cluster *cluster.Cluster
	wal     *store.WAL // nil until the data directory is opened

	// The graph is as after one of the WAL's frames, or nil.
	graph      *engine.Graph
	definition config.Definition // the graph's
	replay     *engine.Session
	snapshots  *snapshotter

	follower   *changelog.Reader // nil while this member is not reading the changelog
	last       store.Anchor      // the last frame that it has read
	reconciled store.Reconciled  // since the last take-over
	decoded    store.Decoded
	epoch      engine.Epoch
}

// connect looks at the cluster afresh, and opens the data directory if need be.
func (r *replica) connect(ctx context.Context) (err error) {
	if r.cluster, err = cluster.Survey(ctx, r.cfg, r.dial); err != nil {
		return err
	}
	if r.wal == nil {
		if err := r.openWAL(); err != nil {
			return err
		}
	}
	// Before following, which would take a stranger's frames for uncommitted ones.
	if err = r.cluster.CheckLog(r.wal.State().Deployment); errors.Is(err, cluster.ErrNewChangelog) {
		return r.obeyReset(ctx, err)
	}
	return err
}

func (r *replica) openWAL() (err error) {
	if r.wal, err = store.Open(r.disk, store.DefaultSegmentBytes); err != nil {
		return r.diskStop(err)
	}
	for _, err := range r.wal.Snapshots().Skipped() {
		r.log.Warn("a snapshot is corrupt, and is passed over; check the disk of data_dir", "error", err)
	}
	switch damage := r.wal.Damage(); {
	case damage == nil:
	case damage.Torn:
		r.log.Info("the WAL ends in an interrupted write, which is dropped", "where", damage)
	default:
		r.log.Warn("the WAL is corrupt; the rest of it is fetched from Kafka; check the disk of data_dir", "where", damage)
	}
	r.metrics.observeSnapshot(r.wal.Snapshots().Newest())
	return nil
}

// obeyReset empties the data directory if the new changelog is an operator's doing.
func (r *replica) obeyReset(ctx context.Context, otherwise error) error {
	state, _, err := changelog.Survey(ctx, r.dial, r.cfg.ChangelogTopic(), kafka.Stable)
	switch {
	case err != nil:
		return r.explain(err)
	case state.Deployment == nil || !state.Deployment.Reset:
		return otherwise
	}
	r.log.Info("the deployment has been reset, so the data directory is emptied")
	r.close()
	if err := store.Clear(r.disk); err != nil {
		return r.diskStop(err)
	}
	return r.openWAL()
}

// catchUp brings the log and the graph to the end of the changelog. The horizon
// Written is for a caller that has fenced all writers: what the changelog lacks
// then, it will never have.
func (r *replica) catchUp(ctx context.Context, horizon kafka.Horizon) error {
	err := r.readTo(ctx, horizon)
	for errors.Is(err, store.ErrGap) {
		if err = r.restore(ctx, err); err == nil {
			err = r.readTo(ctx, horizon)
		}
	}
	if err == nil && horizon == kafka.Written {
		err = r.settle()
	}
	if err == nil && r.graph == nil {
		err = r.load(ctx)
	}
	return r.explain(err)
}

func (r *replica) readTo(ctx context.Context, horizon kafka.Horizon) (err error) {
	if r.follower == nil {
		r.last = store.Anchor{}
		if r.follower, err = changelog.Open(ctx, r.dial, "follower", r.cfg.ChangelogTopic(), r.wal.State().Anchor.Offset); err != nil {
			return err
		}
	}
	end, err := r.follower.End(ctx, horizon)
	from := r.follower.Next()
	progress := r.newProgress("changelog", end-from)
	for err == nil && !r.follower.Reached(end) {
		if err = r.poll(ctx); err == nil && r.graph == nil {
			progress.reach(r.follower.Next() - from)
		}
	}
	return err
}

// poll waits for frames, and takes them in.
func (r *replica) poll(ctx context.Context) error {
	if err := r.follower.Poll(ctx, r.accept); err != nil {
		return err
	}
	r.tidy()
	return r.wal.Sync()
}

func (r *replica) accept(entry changelog.Entry) error {
	frame, err := entry.Frame()
	if err != nil {
		return err
	}
	change, err := r.wal.Accept(frame)
	if err != nil {
		return err
	}
	r.last = store.Anchor{Seq: entry.Seq, Offset: entry.Offset}
	r.count(change)
	switch {
	case r.graph == nil:
	case r.graph.Version() == frame.VersionBefore():
		return r.apply(frame)
	case r.graph.Version() < frame.VersionBefore(), change.Dropped > 0:
		r.dropGraph()
	default: // this member computed the frame itself
		r.view.commit(&frame.Header, view.Commit{})
	}
	return nil
}

func (r *replica) apply(frame *store.Frame) error {
	err := frame.Decode(&r.decoded)
	var batch *engine.Batch
	if err == nil {
		err = r.followDefinition(frame)
	}
	if err == nil {
		batch, err = r.graph.Prepare(r.decoded.Updates)
	}
	if err != nil {
		return kafka.Stopf("apply frame %d of topic %q: %w; run the release that wrote it, or a later one", frame.Seq, r.cfg.ChangelogTopic(), err)
	}
	var news view.Commit
	for r.replay.Submit(batch); r.graph.Step(&r.epoch); {
		r.replayed(&r.epoch, &news)
	}
	r.view.commit(&frame.Header, news)
	return nil
}

// tidy begins a snapshot if one is due, which is what bounds a standby's WAL.
func (r *replica) tidy() {
	state := r.wal.State()
	if r.graph == nil || r.graph.Version() != state.Version || r.wal.Committed().Seq != state.Seq {
		return
	}
	if r.snapshots.grow(state.Logged); r.snapshots.due() {
		r.wal.EndSegment()
		r.snapshots.take()
		r.snapshots.save(state)
	}
}

func (r *replica) settle() error {
	change, err := r.wal.Settle(r.last.Seq)
	if err != nil {
		return err
	}
	r.count(change)
	if r.graph != nil && r.graph.Version() != r.wal.State().Version {
		r.dropGraph()
	}
	r.log.Info("the WAL agrees with the changelog", "frames", r.last.Seq, "dropped", r.reconciled.Dropped, "fetched", r.reconciled.Fetched)
	r.reconciled = store.Reconciled{}
	return nil
}

func (r *replica) count(change store.Reconciled) {
	if change.Dropped > 0 {
		r.log.Info("the WAL had frames that were never committed", "frames", change.Dropped)
	}
	r.reconciled.Dropped += change.Dropped
	r.reconciled.Fetched += change.Fetched
}

// explain turns the errors that no retry can mend into stops.
func (r *replica) explain(err error) error {
	topic := r.cfg.ChangelogTopic()
	switch _, disk := errors.AsType[*store.WriteError](err); {
	case kafka.Classify(err) == kafka.Stop:
	case disk:
		return r.diskStop(err)
	case errors.Is(err, store.ErrFormat):
		return kafka.Stopf("restore the graph of topic %q: %w", topic, err)
	case errors.Is(err, store.ErrFork):
		return kafka.ResetLocal.Stopf("topic %q holds less than this member has seen committed: %w; turn unclean leader election off; "+
			"to delete this member's copy of the graph and go by the topic, although versions would repeat", topic, err)
	case errors.Is(err, changelog.ErrBroken):
		return kafka.Reset.Stopf("the graph cannot be restored from topic %q: %w; let nothing else write to it; %s", topic, err, cluster.StartOver)
	}
	return err
}

func (s *service) diskStop(err error) error {
	return kafka.Stopf("data directory %q: %w", s.cfg.DataDir, err)
}

func (r *replica) stopFollowing() {
	if r.follower != nil {
		r.follower.Close()
		r.follower = nil
	}
}

func (r *replica) dropGraph() {
	if r.graph != nil {
		r.view.clear()
		r.snapshots.close()
		r.graph.Close()
		r.graph, r.replay, r.snapshots, r.epoch = nil, nil, nil, engine.Epoch{}
	}
}

// close may be followed by openWAL.
func (r *replica) close() {
	r.stopFollowing()
	r.dropGraph()
	if r.wal != nil {
		_ = r.wal.Close() // what counts of it is synced
		r.wal = nil
	}
}
