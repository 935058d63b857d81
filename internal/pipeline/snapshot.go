package pipeline

import (
	"cmp"
	"context"
	"io"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/store"
)

const (
	// minSnapshotBytes keeps a small graph from being written all the time. So
	// much log takes about two seconds to replay.
	minSnapshotBytes = 64 << 20
	// tailsPerSnapshot bounds the log after a snapshot by the snapshot's size, as
	// replaying is several times slower than loading in bulk.
	tailsPerSnapshot = 4
	// tailsAtStop is the same for a graceful stop, when a snapshot holds no record up.
	tailsAtStop = 16
	// burst is how long a snapshot is written before it rests for as long again.
	burst = 2 * time.Millisecond
)

// A snapshotter writes the snapshots of one graph to the disk, one at a time and
// in the background. One that is being written outlasts a change of role.
type snapshotter struct {
	*service
	graph *engine.Graph
	files *store.Snapshots
	// saved wakes the archiver, and attention the applier.
	saved, attention chan struct{}

	logged   atomic.Int64
	demanded atomic.Bool
	busy     atomic.Bool
	taken    atomic.Pointer[engine.Snapshot] // while it waits for its frame's commit

	ctx    context.Context
	cancel context.CancelFunc
	saving sync.WaitGroup
}

func newSnapshotter(s *service, graph *engine.Graph, files *store.Snapshots) *snapshotter {
	ctx, cancel := context.WithCancel(context.Background())
	return &snapshotter{
		service: s, graph: graph, files: files, ctx: ctx, cancel: cancel,
		saved: make(chan struct{}, 1), attention: make(chan struct{}, 1),
	}
}

// distance returns how far the log grows between snapshots: as configured, or
// else by a size that follows the graph's.
func (s *service) distance(size int64) int64 {
	return cmp.Or(s.cfg.Storage.SnapshotBytes, max(size, minSnapshotBytes))
}

// grow is told the size of the log.
func (s *snapshotter) grow(logged int64) {
	s.logged.Store(logged)
	s.metrics.tailBytes.Set(float64(logged - s.files.Newest().Logged))
	if s.due() {
		notify(s.attention)
	}
}

// demand asks for a snapshot, however little the log has grown.
func (s *snapshotter) demand() {
	s.demanded.Store(true)
	notify(s.attention)
}

func (s *snapshotter) due() bool {
	if s.busy.Load() {
		return false
	}
	return s.demanded.Load() || s.isDueAfter(s.files.Newest().Logged)
}

// isDueAfter reports whether the log has grown enough since it had this size.
func (s *snapshotter) isDueAfter(logged int64) bool {
	return s.logged.Load()-logged >= s.distance(s.files.Newest().Size/tailsPerSnapshot)
}

// take holds the graph as it is now, between two epochs, for save or abandon.
func (s *snapshotter) take() {
	s.busy.Store(true)
	s.demanded.Store(false)
	s.taken.Store(s.graph.Snapshot())
}

// save writes what was taken, now that its frame is committed.
func (s *snapshotter) save(state store.State) {
	snapshot := s.taken.Swap(nil)
	s.saving.Go(func() {
		began := time.Now()
		err := s.files.Save(state, &pacer{ctx: s.ctx, snapshot: snapshot, hurry: func() bool { return s.isDueAfter(state.Logged) }})
		snapshot.Close()
		if err != nil {
			if s.ctx.Err() == nil {
				s.halt(s.diskStop(err))
			}
			return
		}
		s.report(began)
		s.busy.Store(false)
		s.grow(s.logged.Load())
		notify(s.saved)
	})
}

func (s *snapshotter) report(began time.Time) {
	newest := s.files.Newest()
	s.metrics.observeSnapshot(newest)
	observeSince(s.metrics.snapshotSeconds, began)
	s.log.Info("wrote a snapshot", "version", newest.Version, "bytes", newest.Size, "took", time.Since(began).Round(time.Millisecond))
}

// abandon gives up what was taken, if its frame may never be committed.
func (s *snapshotter) abandon() {
	if snapshot := s.taken.Swap(nil); snapshot != nil {
		snapshot.Close()
		s.busy.Store(false)
	}
}

func (s *snapshotter) close() {
	s.cancel()
	s.saving.Wait()
	s.abandon()
}

// leaveSnapshot spares the next start a long replay, after a graceful stop. If it
// fails or runs out of time, the log still has everything.
func (r *replica) leaveSnapshot(ctx context.Context) {
	if r.graph == nil {
		return
	}
	r.snapshots.close()
	state, newest := r.wal.State(), r.wal.Snapshots().Newest()
	settled := r.graph.Version() == state.Version && r.view.get().seq == state.Seq
	if !settled || state.Logged-newest.Logged < max(newest.Size/tailsAtStop, r.limits.partingBytes) {
		return
	}
	began, snapshot := time.Now(), r.graph.Snapshot()
	defer snapshot.Close()
	r.wal.EndSegment()
	if err := r.wal.Snapshots().Save(state, &pacer{ctx: ctx, snapshot: snapshot, hurry: func() bool { return true }}); err != nil {
		r.log.Warn("could not leave a snapshot, so the next start replays more of the log", "error", err)
		return
	}
	r.snapshots.report(began)
}

// A pacer writes a snapshot with at most half of a core and of the disk's time,
// which leaves the rest to the records. It hurries once the next is due, or a
// backlog would leave a log that takes long to replay.
type pacer struct {
	ctx      context.Context
	snapshot *engine.Snapshot
	hurry    func() bool
	to       io.Writer
	rested   time.Time
}

func (p *pacer) WriteTo(to io.Writer) (int64, error) {
	p.to, p.rested = to, time.Now()
	return p.snapshot.WriteTo(p)
}

func (p *pacer) Write(b []byte) (int, error) {
	if worked := time.Since(p.rested); worked >= burst && !p.hurry() {
		time.Sleep(min(worked, 50*burst))
		p.rested = time.Now()
	}
	if err := p.ctx.Err(); err != nil {
		return 0, err
	}
	return p.to.Write(b)
}
