package pipeline

import (
	"cmp"
	"context"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/schemas"
)

// An applier is the stage that drives the engine, and gives each record its
// outcome in the open batch. The store takes that batch whenever it is free.
type applier struct {
	*term
	applied chan<- *batch
	open    *batch

	sessions *sessions
	epoch    engine.Epoch
	version  engine.Version // the last that is in a batch
	emitted  engine.Version
	source   schemas.Source // of the result being encoded

	late mapping.Alarm // edges that were outside the window

	recorded *store.Deployment // the last that is in a batch
	// restless is whether there has been input since the last snapshot. The frames
	// that snapshots cause must not cause the next.
	restless bool
}

func newApplier(t *term, applied chan<- *batch) *applier {
	return &applier{
		term: t, applied: applied, open: t.newBatch(), sessions: newSessions(t.graph, t.cfg, t.opening.Positions),
		version: t.graph.Version(), emitted: t.opening.Emitted, restless: true,
	}
}

func (a *applier) run(ctx, stop context.Context, decoded <-chan *run) error {
	defer a.sessions.close()
	err := a.begin(ctx)
	for err == nil && stop.Err() == nil && ctx.Err() == nil {
		err = a.keepHouse(ctx)
		for waiting := len(decoded); waiting > 0 && err == nil; waiting-- {
			err = a.submit(ctx, <-decoded)
		}
		if a.cfg.Window > 0 {
			a.backlog.tell(a.sessions)
		}
		switch {
		case err != nil:
		case a.graph.Step(&a.epoch):
			err = a.settleEpoch(ctx)
		default:
			err = a.idle(ctx, stop, decoded)
		}
	}
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	return a.finish(ctx)
}

// finish tells the later stages that no more will come.
func (a *applier) finish(ctx context.Context) error {
	if a.open.used {
		if err := a.handOver(ctx); err != nil {
			return err
		}
	}
	close(a.applied)
	return nil
}

// begin makes the term's first batch, which records the deployment and brings
// the outputs in line with the configuration.
func (a *applier) begin(ctx context.Context) error {
	a.recordDeployment()
	err := a.configure()
	if err == nil && a.cfg.Output.Values && !a.hasTable {
		err = a.fillTable(ctx)
	}
	if err != nil {
		return err
	}
	a.recordDeployment()
	a.metrics.observeGraph(a.graph)
	return a.handOver(ctx)
}

// keepHouse runs between epochs, when the graph is as the open batch leaves it.
func (a *applier) keepHouse(ctx context.Context) error {
	a.recordDeployment()
	if !a.snapshots.due() || !a.restless && !a.snapshots.demanded.Load() {
		return nil
	}
	a.snapshots.take()
	a.open.snapshot, a.restless = new(store.State), false
	return a.handOver(ctx)
}

func (a *applier) recordDeployment() {
	if d := a.deployment.Load(); d != a.recorded {
		a.open.header.Deployment, a.open.used, a.recorded = d, true, d
	}
}

func (a *applier) submit(ctx context.Context, r *run) error {
	prepared, err := a.graph.Prepare(r.updates)
	if err != nil {
		return kafka.Stopf("the engine refused a decoded record of topic %q partition %d: %w; this is a bug: please report it", r.Topic, r.Number, err)
	}
	s := a.sessions.of(r.Partition)
	s.Submit(prepared)
	s.runs, s.end = append(s.runs, r), max(s.end, r.End)
	if n := len(r.Records); n > 0 {
		s.submitted = r.Records[n-1].Offset + 1
	}
	return a.settleOthers(ctx, s)
}

func (a *applier) idle(ctx, stop context.Context, decoded <-chan *run) error {
	var applied chan<- *batch
	if a.open.used {
		a.seal()
		applied = a.applied
	}
	select {
	case applied <- a.open:
		a.open = a.newBatch()
	case r := <-decoded:
		return a.submit(ctx, r)
	case <-a.snapshots.attention:
	case <-stop.Done():
	case <-ctx.Done():
	}
	return nil
}

func (a *applier) settleEpoch(ctx context.Context) error {
	a.metrics.observeEpoch(&a.epoch, a.graph)
	for i := range a.epoch.Receipts {
		if err := a.settleVersion(ctx, &a.epoch.Receipts[i]); err != nil {
			return err
		}
	}
	a.offer()
	return nil
}

func (a *applier) settleVersion(ctx context.Context, receipt *engine.Receipt) error {
	if receipt.Session == nil {
		return a.addVersion(receipt, &engine.Update{Op: engine.Expire, Time: receipt.Watermark}, store.CauseExpiry, nil)
	}
	s := a.sessions.behind(receipt.Session)
	record, update := s.takeUpdate()
	if receipt.Late {
		a.noteLate(update, record, receipt.Watermark)
	}
	if err := a.addVersion(receipt, update, store.CauseRecord, record); err != nil {
		return err
	}
	return a.settleOthers(ctx, s)
}

// settleOthers settles a session's records up to its next update: rejected
// ones, and the markers of transactions. It waits for the store whenever the
// batch is full, which holds the engine back when outcomes come faster than
// Kafka takes them.
func (a *applier) settleOthers(ctx context.Context, s *session) error {
	for len(s.runs) > 0 {
		if a.open.size() >= a.limits.frameBytes {
			if err := a.handOver(ctx); err != nil {
				return err
			}
		}
		r := s.runs[0]
		a.restless = true
		switch record := r.next(); {
		case record == nil:
			a.open.intakeTaken += r.taken
			a.open.expansionTaken += r.expanded
			s.dropRun()
		case record.Attrs.IsControl():
			s.take()
		case r.isRejected(record):
			a.addDeadLetter(s, record, s.takeRejection())
		default:
			return nil
		}
		a.open.used = true
	}
	return nil
}

// seal brings the open batch's header up to date.
func (a *applier) seal() {
	h := &a.open.header
	h.Term, h.Version, h.Emitted = a.opening.Term, a.version, a.emitted
	h.Positions, a.open.tally.lag = a.sessions.progress()
}

// offer hands the open batch over if the store is free.
func (a *applier) offer() {
	if !a.open.used {
		return
	}
	a.seal()
	select {
	case a.applied <- a.open:
		a.open = a.newBatch()
	default:
	}
}

func (a *applier) handOver(ctx context.Context) error {
	a.seal()
	if err := send(ctx, a.applied, a.open); err != nil {
		return err
	}
	a.open = a.newBatch()
	return nil
}
