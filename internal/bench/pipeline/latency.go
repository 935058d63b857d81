package pipeline

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/latency"
)

// dueHeader holds when a payment was due to be sent. Its result keeps the header.
const dueHeader = "due"

// measureLatency counts from when each payment was due, so a sender that falls
// behind hides nothing.
func (t *trial) measureLatency(ctx context.Context) error {
	start, err := t.outputEnd(ctx)
	if err != nil {
		return err
	}
	reader, err := kgo.NewClient(
		kgo.SeedBrokers(t.Brokers...), kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords(),
		kgo.ConsumePartitions(map[string]map[int32]kgo.Offset{outputTopic(t.name): {0: kgo.NewOffset().At(start)}}),
	)
	if err != nil {
		return err
	}
	defer reader.Close()

	w := &watcher{}
	w.next.Store(start)
	both, ctx := errgroup.WithContext(ctx)
	both.Go(func() error { return w.watch(ctx, reader) })
	both.Go(func() error {
		defer reader.Close()
		if err := t.sendPaced(ctx); err != nil {
			return err
		}
		end, err := t.outputEnd(ctx)
		for ; err == nil && w.next.Load() < end; err = ctx.Err() {
			time.Sleep(time.Millisecond)
		}
		return err
	})
	if err := both.Wait(); err != nil {
		return err
	}
	if w.timed != t.paced() && t.emit() != config.EmitChanges {
		return fmt.Errorf("%d payments gave %d results", t.paced(), w.timed)
	}
	t.P50Millis, t.P99Millis = w.latencies.Quantile(0.5).Seconds()*1000, w.latencies.Quantile(0.99).Seconds()*1000
	return nil
}

func (t *trial) outputEnd(ctx context.Context) (int64, error) {
	ends, err := t.admin.ListEndOffsets(ctx, outputTopic(t.name))
	end, _ := ends.Lookup(outputTopic(t.name), 0)
	return end.Offset, errors.Join(err, ends.Error())
}

// sendPaced returns when the subject has committed what it sent.
func (t *trial) sendPaced(ctx context.Context) error {
	sender, err := t.newSender(kgo.ProducerLinger(0))
	if err != nil {
		return err
	}
	defer sender.Close()
	// The first record needs metadata and a producer id, which are no part of the latency.
	sender.send(ctx, t.payments.record(0))
	if err := sender.flush(ctx); err != nil {
		return err
	}
	const tick = time.Millisecond
	start := time.Now().Add(100 * tick)
	for i := 0; i < t.paced() && ctx.Err() == nil; i++ {
		due := start.Add(time.Duration(i) * time.Second / time.Duration(t.Rate))
		if time.Now().Before(due) {
			time.Sleep(max(tick, time.Until(due)))
		}
		record := t.payments.record(t.Edges + t.Backlog + i)
		record.Headers = []kgo.RecordHeader{{Key: dueHeader, Value: binary.BigEndian.AppendUint64(nil, uint64(due.UnixNano()))}}
		sender.send(ctx, record)
	}
	if err := sender.flush(ctx); err != nil {
		return err
	}
	return kafkaclient.AwaitGroup(ctx, t.admin, t.name, sender.ends())
}

// A watcher times the results that a read-committed reader gets.
type watcher struct {
	next      atomic.Int64 // offset
	latencies latency.Histogram
	timed     int
	lastDue   uint64
}

func (w *watcher) watch(ctx context.Context, reader *kgo.Client) error {
	for {
		fetches, now := reader.PollFetches(ctx), time.Now()
		if fetches.IsClientClosed() {
			return nil
		}
		if err := fetches.Err(); err != nil {
			return err
		}
		for record := range fetches.RecordsAll() {
			w.time(record, now)
			w.next.Store(record.Offset + 1)
		}
	}
}

func (w *watcher) time(record *kgo.Record, now time.Time) {
	if len(record.Headers) == 0 || record.Headers[0].Key != dueHeader {
		return
	}
	// The parts of one result have the same header.
	if due := binary.BigEndian.Uint64(record.Headers[0].Value); due != w.lastDue {
		w.latencies.Add(now.Sub(time.Unix(0, int64(due))), 1)
		w.timed, w.lastDue = w.timed+1, due
	}
}
