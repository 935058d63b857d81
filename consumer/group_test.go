package consumer_test

import (
	"context"
	"log/slog"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/internal/servicetest"
)

var must = servicetest.Must

func join(t *testing.T, d *servicetest.Deployment) *consumer.Group {
	t.Helper()
	group, err := consumer.Join(consumer.Config{
		Group: d.Name, Topics: []string{d.Input}, SessionTimeout: 30 * time.Second, Dial: d.Dial, Log: slog.New(slog.DiscardHandler),
		Standing: func() uint64 { return 0 },
	})
	must(t, err)
	return group
}

func own(t *testing.T, d *servicetest.Deployment) (*consumer.Group, *consumer.Tenure) {
	t.Helper()
	group := join(t, d)
	t.Cleanup(func() { must(t, group.Leave(context.Background())) })
	tenure, err := group.Await(t.Context())
	must(t, err)
	return group, tenure
}

// expel throws the group's members out, and keeps them out until it is undone.
func expel(t *testing.T, d *servicetest.Deployment, group *consumer.Group) (undo func()) {
	t.Helper()
	fault := d.Embedded.Kafka().Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.Heartbeat, kmsg.JoinGroup}, Err: kerr.UnknownMemberID, Count: -1})
	servicetest.Eventually(t, "the member to notice", func() bool {
		joined, _ := group.Role()
		return !joined
	})
	return fault.Remove
}

func TestAnExpelledOwnerIsConfirmedOnlyOnceItIsChosenAgain(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 2)
	group, tenure := own(t, d)
	must(t, tenure.Confirm(t.Context()))

	undo := expel(t, d, group)
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	if tenure.Confirm(ctx) == nil {
		t.Error("confirmed while it was out of the group")
	}
	undo()
	must(t, tenure.Confirm(t.Context()))
}

func TestLeaveGivesUpOnACoordinatorThatHangs(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	var joining, left atomic.Bool
	d.Embedded.Kafka().ControlKey(kmsg.JoinGroup.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		joining.Store(true)
		d.Embedded.Kafka().KeepControl()
		return nil, nil, true
	})
	group := join(t, d)
	servicetest.Eventually(t, "a join", joining.Load)
	go func() {
		ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
		defer cancel()
		left.Store(group.Leave(ctx) != nil)
	}()
	servicetest.Eventually(t, "Leave to give up", left.Load)
}

func TestReadRefusesAnOffsetBeyondTheEnd(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	d.Send(d.Updates(5)...)
	_, tenure := own(t, d)
	_, err := tenure.Read(t.Context(), map[string]map[int32]kgo.EpochOffset{d.Input: {0: {Offset: 6, Epoch: -1}}})
	if err == nil || !strings.Contains(err.Error(), "lost its records from offset 5 on") {
		t.Errorf("got %v, want the truncation", err)
	}
}

func TestAnAddedPartitionThatHasLostRecordsIsNotSkipped(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	_, tenure := own(t, d)
	reader, err := tenure.Read(t.Context(), nil)
	must(t, err)
	defer reader.Close()

	rebalance := d.Embedded.Kafka().Fault(kfake.Fault{Keys: []kmsg.Key{kmsg.JoinGroup}, Err: kerr.CoordinatorLoadInProgress, Count: -1})
	d.AddPartitions(1)
	d.Send(&kgo.Record{Topic: d.Input, Partition: 1}, &kgo.Record{Topic: d.Input, Partition: 1})
	must(t, d.Embedded.Kafka().DeleteRecords(d.Input, 1, 1))
	rebalance.Remove()

	ctx, cancel := context.WithTimeout(t.Context(), servicetest.Patience)
	defer cancel()
	for err == nil {
		var fetches []consumer.Fetch
		if fetches, err = reader.Poll(ctx); len(fetches) > 0 {
			t.Fatalf("read on from offset %d", fetches[0].Records[0].Offset)
		}
	}
	if !strings.Contains(err.Error(), "partition 1") {
		t.Errorf("got %v, want the loss in partition 1", err)
	}
}
