package pipeline

import (
	"context"
	"fmt"
	"math"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/kafka"
)

// CopyLoop copies a trial's input to its output, exactly once, until ctx ends.
// It is the least that any exactly-once processor must do: it decodes nothing,
// and keeps no state and no log.
func CopyLoop(ctx context.Context, brokers []string, name string) error {
	session, err := kgo.NewGroupTransactSession(
		kgo.SeedBrokers(brokers...),
		kgo.ConsumerGroup(name),
		kgo.ConsumeTopics(inputTopic(name)),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.TransactionalID(name),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.MaxBufferedRecords(math.MaxInt32),
		kgo.ConcurrentTransactionsBackoff(time.Millisecond),
		kgo.FetchMaxBytes(copyFetchBytes),
	)
	if err != nil {
		return err
	}
	defer session.Close()
	for {
		fetches := session.PollFetches(ctx)
		if ctx.Err() != nil {
			return nil
		}
		if err := fetches.Err(); err != nil {
			return err
		}
		if err := copyOnce(context.WithoutCancel(ctx), session, fetches, outputTopic(name)); err != nil {
			return err
		}
		awaitMarkers(ctx, session.Client(), name)
	}
}

const copyFetchBytes = 4 << 20

func copyOnce(ctx context.Context, session *kgo.GroupTransactSession, fetches kgo.Fetches, topic string) error {
	if err := session.Begin(); err != nil {
		return err
	}
	var refused atomic.Pointer[error]
	promise := func(_ *kgo.Record, err error) {
		if err != nil {
			refused.Store(new(fmt.Errorf("write to topic %q: %w", topic, err)))
		}
	}
	for record := range fetches.RecordsAll() {
		record.Topic, record.Partition = topic, 0
		session.Produce(ctx, record, promise)
	}
	if err := session.Client().Flush(ctx); err != nil {
		return err
	}
	if err := refused.Load(); err != nil {
		return *err
	}
	_, err := session.End(ctx, kgo.TryCommit) // after an abort, the records come again
	return err
}

// brokerBackoff is the default of the brokers' add.partitions.to.txn.retry.backoff.ms.
const brokerBackoff = 20 * time.Millisecond

// awaitMarkers waits until the last commit has reached its partitions. Under
// transaction.version 2, a broker sleeps for brokerBackoff on a record that comes
// any sooner. This only saves time, so an error just ends the wait.
func awaitMarkers(ctx context.Context, client *kgo.Client, transactionalID string) {
	request := &kmsg.DescribeTransactionsRequest{TransactionalIDs: []string{transactionalID}}
	backoff := kafka.NewBackoff(250*time.Microsecond, time.Millisecond)
	for began := time.Now(); time.Since(began) < brokerBackoff && backoff.Wait(ctx) == nil; {
		response, err := request.RequestWith(ctx, client)
		if err != nil || len(response.TransactionStates) == 0 || response.TransactionStates[0].State != "PrepareCommit" {
			return
		}
	}
}
