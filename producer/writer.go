// Package producer writes what the owner has computed, exactly once. One Kafka
// transaction carries the results, alerts, values and dead letters, the changelog's frames and
// the group's offsets, and its commit is the only commit point.
//
// Every failed transaction takes one road, whether it was refused, aborted or
// left in doubt: confirm the ownership, fence the old producer, which settles
// its transaction one way or the other, and read in the changelog which way.
package producer

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// Config describes a deployment's output.
type Config struct {
	// Name is the transactional id and the consumer group.
	Name   string
	Topics Topics
	// InputIDs holds the id of each input topic, by name.
	InputIDs map[string][16]byte
	// Dial returns a new client of the cluster, with the options added.
	Dial func(role string, opts ...kgo.Opt) (*kgo.Client, error)
	// Retrying, if set, is told of each failure that Commit goes on from.
	Retrying func(error)
}

// An Owner is the member of the group that may write.
type Owner interface {
	// Confirm fails unless the group's coordinator agrees that it is the owner.
	Confirm(ctx context.Context) error
	// Member returns its id, and a generation in which it was the owner.
	Member() (id string, generation int32)
}

// An Anchor is a committed frame, and the changelog offset at which it starts.
// The zero Anchor stands for the start of the changelog.
type Anchor struct {
	Seq    uint64
	Offset int64
}

// A Transaction is what one commit makes visible.
type Transaction struct {
	// After is the last committed frame, which the first batch's frame continues.
	After   Anchor
	Batches []*Batch
	// Offsets is where the inputs stand after the last batch.
	Offsets map[string]map[int32]kgo.EpochOffset
}

func (t *Transaction) last() *Batch { return t.Batches[len(t.Batches)-1] }

// A Writer commits transactions. One goroutine uses it at a time.
type Writer struct {
	config   Config
	owner    Owner
	producer *producer // nil after a failure, until the next fence
}

// Open fences every earlier writer of the deployment. When it returns, their
// last transaction is committed or aborted, and they can begin no other.
func Open(ctx context.Context, config Config, owner Owner) (*Writer, error) {
	w := &Writer{config: config, owner: owner}
	if err := w.fence(ctx); err != nil {
		return nil, err
	}
	return w, nil
}

// fence always wins, even against the true owner. So it asks the group first.
func (w *Writer) fence(ctx context.Context) (err error) {
	w.Close()
	w.producer, err = newProducer(ctx, &w.config, w.owner)
	return err
}

// Commit commits a transaction exactly once, however many attempts that takes,
// and returns the anchor of its last frame. After an error the outcome is
// unknown, and only the changelog tells, after a new fence.
func (w *Writer) Commit(ctx context.Context, t *Transaction) (Anchor, error) {
	switch {
	case w.producer == nil:
		return Anchor{}, errors.New("the writer is closed, or has failed; open another")
	case len(t.Batches) == 0 || len(t.last().frame.Bytes) == 0:
		return Anchor{}, errors.New("the transaction does not end in a frame; add one to its last batch")
	}
	anchor, err := w.producer.commit(ctx, t)
	if err == nil {
		return anchor, nil
	}
	backoff := kafka.NewBackoff(10*time.Millisecond, 2*time.Second)
	for err != nil && ctx.Err() == nil && kafka.Classify(err) <= kafka.LookUp {
		if w.config.Retrying != nil {
			w.config.Retrying(err)
		}
		if err = backoff.Wait(ctx); err == nil {
			anchor, err = w.settle(ctx, t)
		}
	}
	return anchor, err
}

// settle finds out what became of a transaction, and sends it again if need be.
func (w *Writer) settle(ctx context.Context, t *Transaction) (Anchor, error) {
	if err := w.fence(ctx); err != nil {
		return Anchor{}, err
	}
	last, err := w.lastFrame(ctx, t.After.Offset)
	if errors.Is(err, store.ErrFork) || errors.Is(err, changelog.ErrBroken) {
		err = fmt.Errorf("%w: %w", kafka.ErrUnsettled, err)
	}
	if err != nil {
		return Anchor{}, fmt.Errorf("look up the outcome of a transaction: %w", err)
	}
	switch {
	case bytes.Equal(last.Bytes, t.last().frame.Bytes):
		return Anchor{last.Seq, last.Offset}, nil
	case last.Seq == t.After.Seq, failpoint.Off(failpoint.Fencing):
		return w.producer.commit(ctx, t)
	}
	return Anchor{}, kafka.ErrSuperseded
}

func (w *Writer) lastFrame(ctx context.Context, from int64) (last changelog.Entry, err error) {
	err = changelog.Scan(ctx, w.config.Dial, w.config.Topics.Changelog.Name, from, kafka.Written, func(entry changelog.Entry) error {
		last = entry
		return nil
	})
	return last, err
}

// Close drops the connections. It leaves a transaction in doubt to the next fence.
func (w *Writer) Close() {
	if w.producer != nil {
		w.producer.close()
		w.producer = nil
	}
}
