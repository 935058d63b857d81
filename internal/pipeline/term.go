package pipeline

import (
	"cmp"
	"context"
	"sync"
	"sync/atomic"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// queueLength is only a channel's size. What bounds a queue is its budget of bytes.
const queueLength = 1024

// A term is one stretch of work as the owner, from a fence to a stop or a failure.
type term struct {
	*replica
	reader  *consumer.Reader
	writer  *producer.Writer
	admin   *kgo.Client
	backlog *backlog
	// hasTable is whether the values topic is on, and holds every value so far.
	hasTable bool

	opening   store.Header // what takeOver knows of the term's first frame
	committed atomic.Pointer[producer.Anchor]
	// A new deployment goes into the next frame, and is announced once that is committed.
	deployment, announced atomic.Pointer[store.Deployment]
	announcements         chan struct{}

	intake, expansion, output *budget
	spareBatches              sync.Pool
	commitFailing             bool
	// diskErr stops the process, even if another stage failed first.
	diskErr error
}

func newTerm(r *replica) *term { return &term{replica: r, announcements: make(chan struct{}, 1)} }

// run is the journey of a record. Each stage is a goroutine, so one batch is
// committed while the next is synced, a third computed and a fourth decoded. A
// stage that is busy finds more waiting next time: batches grow with the load.
//
// When stop ends, the first three stages quit, and the last two finish what the
// engine has applied. When ctx ends, or a stage fails, all quit.
func (t *term) run(ctx, stop context.Context) error {
	stages, ctx := errgroup.WithContext(ctx)
	intake, cancel := either(ctx, stop)
	defer cancel()
	t.intake, t.expansion, t.output = newBudget(t.limits.intakeBytes), newBudget(t.limits.expansionBytes), newBudget(t.limits.outputBytes)
	var (
		polled  = make(chan *run, queueLength)
		decoded = make(chan *run, queueLength)
		applied = make(chan *batch)
		synced  = make(chan *batch, queueLength)
	)
	stages.Go(func() error { return t.poll(intake, polled) })                         // read, and start decoding on the pool
	stages.Go(func() error { return t.collect(intake, polled, decoded) })             // put back in offset order
	stages.Go(func() error { return newApplier(t, applied).run(ctx, stop, decoded) }) // versions: results, alerts, dead letters
	stages.Go(func() error { return t.persist(ctx, applied, synced) })                // a frame in the WAL, fsynced
	stages.Go(func() error { return t.commit(ctx, synced) })                          // one transaction: the commit point
	stages.Go(func() error { return t.archive(intake) })                              // on the side: snapshots to Kafka
	err := stages.Wait()
	return cmp.Or(t.diskErr, err)
}

func (t *term) close() {
	t.owning.Store(false)
	t.metrics.endTerm()
	t.clearCommitFailure()
	if t.reader != nil {
		t.reader.Close()
	}
	if t.admin != nil {
		t.admin.Close()
	}
	if t.writer != nil {
		t.writer.Close()
	}
	if t.graph != nil {
		t.snapshots.abandon()
		// The graph is of use only if the WAL has all that was submitted to it.
		if t.graph.Version() != t.wal.State().Version || t.graph.Step(&t.epoch) {
			t.dropGraph()
		}
	}
}

// amend changes the deployment, for the next frame.
func (t *term) amend(change func(*store.Deployment)) {
	for done := false; !done; {
		before := t.deployment.Load()
		next := *before
		change(&next)
		done = t.deployment.CompareAndSwap(before, &next)
	}
}
