package pipeline

import (
	"context"
	"io"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
)

func only(key kmsg.Key) []kmsg.Key { return []kmsg.Key{key} }

func TestAFailedTransactionIsSentAgainWithoutARollback(t *testing.T) {
	t.Parallel()
	eachTransactionVersion(t, func(t *testing.T, d *servicetest.Deployment) {
		m, cfg := start(t, d, Options{}), d.Config(".")
		for _, fault := range []kfake.Fault{
			// The other topics take their records, so a blind commit would succeed.
			{Keys: only(kmsg.Produce), Topic: cfg.ResultsTopic(), Err: kerr.UnknownServerError},
			{Keys: only(kmsg.Produce), Topic: cfg.DeadLettersTopic(), Err: kerr.UnknownServerError},
			{Keys: only(kmsg.Produce), Topic: cfg.ChangelogTopic(), Err: kerr.InvalidProducerEpoch},
			{Keys: only(kmsg.TxnOffsetCommit), Err: kerr.IllegalGeneration, Count: 3},
			{Keys: only(kmsg.TxnOffsetCommit), Err: kerr.UnknownServerError},
			{Keys: only(kmsg.EndTxn), Err: kerr.UnknownServerError, Count: 2},
			{Keys: only(kmsg.EndTxn), Err: kerr.TransactionAbortable},
		} {
			injected := d.Embedded.Kafka().Fault(fault)
			d.Send(append(d.Updates(100), d.Records("not JSON")...)...)
			d.AwaitNoLag()
			if injected.Hits() == 0 {
				t.Fatalf("the fault %+v did not occur", fault)
			}
		}
		d.Audit()
		m.wantOneTerm()
	})
}

func TestAFencedOwnerThatStillOwnsGoesOn(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 3)
	m := start(t, d, Options{})
	for range 2 {
		d.Send(d.Updates(300)...)
		latecomer, err := d.Dial("latecomer", kgo.TransactionalID(d.Name))
		must(t, err)
		_, _, err = latecomer.ProducerID(t.Context())
		must(t, err)
		latecomer.Close()
		d.Send(d.Updates(300)...)
		d.AwaitNoLag()
	}
	d.Audit()
	m.wantOneTerm()
	if m.metric("retries_total") == 0 {
		t.Error("the owner was never fenced")
	}
}

// A partition cuts a member off from Kafka, until it heals.
type partition struct{ cut atomic.Bool }

func (p *partition) dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	return &partitionedConn{conn, p}, err
}

type partitionedConn struct {
	net.Conn
	*partition
}

func (c *partitionedConn) Write(request []byte) (int, error) {
	if c.cut.Load() {
		return 0, io.ErrClosedPipe
	}
	return c.Conn.Write(request)
}

func TestAFormerOwnerDropsWhatItNeverCommitted(t *testing.T) {
	t.Parallel()
	d, disk := servicetest.New(t, 3), storetest.NewDisk()
	d.SetSessionTimeout(2 * time.Second)
	var network partition
	first := start(t, d, Options{Disk: disk, Client: []kgo.Opt{kgo.Dialer(network.dial)}})
	d.Send(d.Updates(300)...)
	d.AwaitNoLag()

	disk.Intercept(func(string) error {
		network.cut.Store(true)
		return nil
	})
	d.Send(d.Updates(300)...)
	eventually(t, "a frame that cannot be committed", network.cut.Load)
	d.SetSessionTimeout(time.Minute)
	second := start(t, d, Options{})
	d.AwaitNoLag()

	disk.Intercept(nil)
	network.cut.Store(false)
	eventually(t, "the former owner to stand by", func() bool { return first.log.Count("standing by") > 0 })
	d.Send(d.Updates(300)...)
	terms := first.terms.Load()
	second.stop()
	first.awaitTerm(terms + 1)
	d.Send(d.Updates(300)...)
	d.Audit()
	if first.log.Count("dropped=") == first.log.Count("dropped=0") {
		t.Error("the former owner dropped no frame")
	}
}

func TestAStopDoesNotWaitForEverForKafka(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	impatient := defaultLimits
	impatient.stop = 100 * time.Millisecond
	m := start(t, d, Options{limits: &impatient})
	outage := d.Embedded.Kafka().Fault(kfake.Fault{Keys: only(kmsg.EndTxn), Err: kerr.UnknownServerError, Count: -1})
	d.Send(d.Updates(100)...)
	m.awaitMetric("ready", 0)
	m.cancel()
	m.wantFailure("gave up the last commit", "nothing is lost")

	outage.Remove()
	start(t, d, Options{})
	d.Audit()
}

func TestAStuckCommitIsNotReady(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	impatient := defaultLimits
	impatient.commit = 100 * time.Millisecond
	m := start(t, d, Options{limits: &impatient})
	outage := d.Embedded.Kafka().Fault(kfake.Fault{Keys: only(kmsg.TxnOffsetCommit), Err: kerr.CoordinatorLoadInProgress, Count: -1})
	d.Send(d.Updates(100)...)
	m.awaitMetric("ready", 0)
	outage.Remove()
	d.Audit()
	m.awaitMetric("ready", 1)
}
