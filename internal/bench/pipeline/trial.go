package pipeline

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/child"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkaclient"
)

// A trial measures one subject, on topics of its own.
type trial struct {
	*bench
	*Measurement
	name     string
	payments *payments
	address  string // of the service's HTTP routes
}

func inputTopic(name string) string  { return name + ".payments" }
func outputTopic(name string) string { return (&config.Config{Name: name}).ResultsTopic() }

func (t *trial) run(ctx context.Context) (err error) {
	if t.address, err = child.FreeAddress(); err != nil {
		return err
	}
	defer t.cleanUp(context.WithoutCancel(ctx))
	for topic, count := range map[string]int32{inputTopic(t.name): partitions, outputTopic(t.name): 1} {
		if _, err := t.admin.CreateTopic(ctx, count, -1, nil, topic); err != nil {
			return fmt.Errorf("create topic %q: %w", topic, err)
		}
	}
	return t.withSubject(ctx, func(ctx context.Context) error {
		if _, err := t.workOff(ctx, 0, t.Edges); err != nil {
			return err
		}
		if t.Subject == queriesSubject {
			return t.underQueries(ctx, t.measure)
		}
		return t.measure(ctx)
	})
}

func (t *trial) measure(ctx context.Context) error {
	took, err := t.workOff(ctx, t.Edges, t.Backlog)
	if err != nil {
		return err
	}
	t.RecordsPerSecond = float64(t.Backlog) / took.Seconds()
	runtime.GC() // the sender's garbage is no part of the subject's latency
	return t.measureLatency(ctx)
}

func (t *trial) cleanUp(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	names := config.Config{Name: t.name}
	// What cannot be deleted is known by its name, and takes nothing from the result.
	_, _ = t.admin.DeleteGroups(ctx, t.name)
	_, _ = t.admin.DeleteTopics(ctx, inputTopic(t.name), names.ResultsTopic(), names.DeadLettersTopic(), names.ChangelogTopic(), names.SnapshotsTopic(), names.AlertsTopic())
}

// workOff sends payments in one transaction, so that they appear all at once,
// and returns how long the subject takes from then until it has committed them.
func (t *trial) workOff(ctx context.Context, first, count int) (time.Duration, error) {
	sender, err := t.newSender(kgo.TransactionalID(t.name+".sender"), kgo.TransactionTimeout(10*time.Minute))
	if err != nil {
		return 0, err
	}
	defer sender.Close()
	if err := sender.BeginTransaction(); err != nil {
		return 0, err
	}
	for i := range count {
		sender.send(ctx, t.payments.record(first+i))
	}
	if err := sender.flush(ctx); err != nil {
		return 0, err
	}
	awaitProfile := func() error { return nil }
	if first > 0 && t.Profiles != "" && t.Subject != copySubject {
		awaitProfile = t.startProfile(ctx)
	}
	start := time.Now()
	if err := sender.EndTransaction(ctx, kgo.TryCommit); err != nil {
		return 0, err
	}
	err = kafkaclient.AwaitGroup(ctx, t.admin, t.name, sender.ends())
	took := time.Since(start)
	return took, errors.Join(err, awaitProfile())
}

// A sender produces to the input topic, and notes where each partition ends.
type sender struct {
	*kgo.Client
	topic string
	// The client calls its promises one at a time.
	next    map[int32]int64
	err     error
	promise func(*kgo.Record, error)
}

func (t *trial) newSender(opts ...kgo.Opt) (s *sender, err error) {
	s = &sender{topic: inputTopic(t.name), next: map[int32]int64{}}
	s.promise = func(r *kgo.Record, err error) {
		if s.next[r.Partition] = r.Offset + 1; err != nil {
			s.err = err
		}
	}
	s.Client, err = kgo.NewClient(append(opts, kgo.SeedBrokers(t.Brokers...), kgo.DefaultProduceTopic(s.topic))...)
	return s, err
}

func (s *sender) send(ctx context.Context, r *kgo.Record) { s.Produce(ctx, r, s.promise) }

func (s *sender) flush(ctx context.Context) error {
	if err := s.Flush(ctx); err != nil {
		return err
	}
	if s.err != nil {
		return errors.Join(errors.New("send the payments"), s.err)
	}
	return nil
}

func (s *sender) ends() map[string]map[int32]int64 {
	return map[string]map[int32]int64{s.topic: s.next}
}
