package pipeline

import (
	"cmp"
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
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

	recorded *store.Deployment // the last that is in a batch
	// restless is whether there has been input since the last snapshot. The frames
	// that snapshots cause must not cause the next.
	restless bool
}

func newApplier(t *term, applied chan<- *batch) *applier {
	return &applier{
		term: t, applied: applied, open: t.newBatch(), sessions: newSessions(t.graph, t.opening.Positions),
		version: t.graph.Version(), emitted: t.opening.Emitted, restless: true,
	}
}

func (a *applier) run(ctx, stop context.Context, decoded <-chan *run) error {
	err := a.begin(ctx)
	for err == nil && stop.Err() == nil && ctx.Err() == nil {
		err = a.keepHouse(ctx)
		for waiting := len(decoded); waiting > 0 && err == nil; waiting-- {
			err = a.submit(ctx, <-decoded)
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

// begin makes the term's first batch, which records the deployment and marks
// the configured sets.
func (a *applier) begin(ctx context.Context) error {
	a.recordDeployment()
	if update, missing := a.cfg.MissingMarks(a.graph); missing && !a.marked.Load() {
		update.Time = time.Now().UnixMilli()
		receipt, err := a.graph.Apply(update)
		if err != nil {
			return kafka.Stopf("mark the configured sets: %w", err)
		}
		if err := a.addVersion(&receipt, &update, nil); err != nil {
			return err
		}
	}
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
	s.runs, s.end = append(s.runs, r), r.End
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
		receipt := &a.epoch.Receipts[i]
		s := a.sessions.behind(receipt.Session)
		record, update := s.takeUpdate()
		if err := a.addVersion(receipt, update, record); err != nil {
			return err
		}
		if err := a.settleOthers(ctx, s); err != nil {
			return err
		}
	}
	a.offer()
	return nil
}

// addVersion takes a nil record for a version that the configuration caused.
func (a *applier) addVersion(receipt *engine.Receipt, update *engine.Update, record *kgo.Record) error {
	result := schemas.Result{Version: receipt.Version, Previous: a.emitted, Cause: schemas.CauseConfig, Changes: receipt.Changes}
	cause := store.CauseConfig
	if record != nil {
		a.source = schemas.Source{Topic: record.Topic, Partition: record.Partition, Offset: record.Offset}
		result.Cause, result.Source, cause = schemas.CauseRecord, &a.source, store.CauseRecord
	}
	a.open.updates.Add(cause, update, receipt.Watermark)
	a.open.tally.count(receipt)
	a.open.used, a.version = true, receipt.Version
	if len(receipt.Changes) == 0 && a.cfg.Output.Emit == config.EmitChanges {
		return nil
	}
	omitted, err := a.open.records.AddResult(&result, record)
	if err != nil {
		return kafka.Stopf("%w", err)
	}
	a.open.tally.countOmission(omitted)
	a.emitted = receipt.Version
	return nil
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
			why := s.takeRejection()
			a.open.tally.reasons[why.Reason]++
			a.open.tally.countOmission(a.open.records.AddDeadLetter(record, why))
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
