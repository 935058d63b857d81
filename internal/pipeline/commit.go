package pipeline

import (
	"context"
	"time"

	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/outbox"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// A batch is the outcomes of some records: one frame, and what Kafka gets with it.
type batch struct {
	header  store.Header
	updates store.Updates
	records *outbox.Batch
	tally   tally
	used    bool
	// snapshot is set if one was taken after the batch, and is filled in with its frame.
	snapshot *store.State

	// What its commit gives back to the budgets.
	intakeTaken, expansionTaken, outputTaken int64
}

func (b *batch) size() int { return b.updates.Size() + b.records.Size() }

func (t *term) newBatch() *batch {
	if b, ok := t.spareBatches.Get().(*batch); ok {
		return b
	}
	return &batch{records: outbox.NewBatch(t.cluster.Output, t.encoders), tally: newTally()}
}

// recycle keeps no batch that one huge version has blown up.
func (t *term) recycle(b *batch) {
	if b.size() > 2*t.limits.frameBytes {
		return
	}
	b.updates.Reset()
	b.records.Reset()
	*b = batch{updates: b.updates, records: b.records, tally: newTally()}
	t.spareBatches.Put(b)
}

// persist passes a batch on only when its frame is on the disk.
func (t *term) persist(ctx context.Context, applied <-chan *batch, synced chan<- *batch) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case b, more := <-applied:
			if !more {
				close(synced)
				return nil
			}
			if err := t.writeFrame(b); err != nil {
				t.diskErr = t.diskStop(err)
				return t.diskErr
			}
			if err := t.enqueue(ctx, b, synced); err != nil {
				return err
			}
		}
	}
}

func (t *term) writeFrame(b *batch) error {
	last := t.wal.State()
	b.header.Seq, b.header.Prev, b.header.Anchor = last.Seq+1, last.Hash, store.Anchor(*t.committed.Load())
	frame := store.NewFrame(b.header, &b.updates)
	b.records.AddFrame(frame.Seq, frame.Bytes)

	defer observeSince(t.metrics.syncSeconds, time.Now())
	if err := t.wal.Append(frame); err != nil {
		return err
	}
	if err := t.wal.Sync(); err != nil {
		return err
	}
	state := t.wal.State()
	if t.snapshots.grow(state.Logged); b.snapshot != nil {
		*b.snapshot = state
		t.wal.EndSegment()
	}
	return failpoint.Hit(failpoint.AfterFsync)
}

func (t *term) enqueue(ctx context.Context, b *batch, synced chan<- *batch) (err error) {
	if b.outputTaken, err = t.output.take(ctx, b.size()); err != nil {
		return err
	}
	t.metrics.outputBytes.Add(float64(b.outputTaken))
	return send(ctx, synced, b)
}

// commit puts the batches that wait into one transaction.
func (t *term) commit(ctx context.Context, synced <-chan *batch) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case first, more := <-synced:
			if !more {
				return nil
			}
			if err := t.commitBatches(ctx, t.gather(first, synced)); err != nil {
				return err
			}
		}
	}
}

// gather stops at a quarter of the intake budget. A transaction that held all of
// it would leave the other stages idle until its commit.
func (t *term) gather(first *batch, synced <-chan *batch) []*batch {
	batches := []*batch{first}
	for taken := first.intakeTaken; taken < t.limits.intakeBytes/4 && len(synced) > 0; {
		b := <-synced
		batches, taken = append(batches, b), taken+b.intakeTaken
	}
	return batches
}

func (t *term) commitBatches(ctx context.Context, batches []*batch) error {
	transaction := producer.Transaction{After: *t.committed.Load(), Offsets: t.cluster.InputOffsets(batches[len(batches)-1].header.Positions)}
	for _, b := range batches {
		transaction.Batches = append(transaction.Batches, &b.records.Batch)
	}
	began := time.Now()
	t.committing.Store(&began)
	anchor, err := t.writer.Commit(ctx, &transaction)
	t.committing.Store(nil)
	if err != nil {
		return err
	}
	observeSince(t.metrics.commitSeconds, began)
	t.committed.Store(&anchor)
	t.clearCommitFailure()
	for _, b := range batches {
		t.publish(b)
		t.release(b)
	}
	if !t.owning.Swap(true) {
		t.becomeReady()
	}
	return nil
}

// publish does what had to wait for a batch's commit.
func (t *term) publish(b *batch) {
	t.view.commit(&b.header, t.metrics.observeNews(&b.tally))
	if b.snapshot != nil {
		t.snapshots.save(*b.snapshot)
	}
	if b.header.Deployment != nil {
		t.announced.Store(b.header.Deployment)
		notify(t.announcements)
	}
}

func (t *term) release(b *batch) {
	t.metrics.observeCommitted(b)
	t.intake.give(b.intakeTaken)
	t.expansion.give(b.expansionTaken)
	t.output.give(b.outputTaken)
	t.recycle(b)
}

func (t *term) becomeReady() {
	t.marked.Store(true)
	t.log.Info("ready", "term", t.opening.Term, "inputs", t.cfg.InputTopics())
	if t.opts.Ready != nil {
		t.opts.Ready()
	}
}

func (t *term) noteCommitFailure(err error) {
	t.noteRetry("commit", err)
	if !t.commitFailing {
		t.commitFailing = true
		t.failing.Add(1)
	}
}

func (t *term) clearCommitFailure() {
	if t.commitFailing {
		t.commitFailing = false
		t.failing.Add(-1)
	}
}
