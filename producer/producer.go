package producer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/kversion"

	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
)

// transactionTimeout is long, as one version may change millions of values.
// Nobody waits for it after a crash: the next owner's fence aborts at once.
const transactionTimeout = 5 * time.Minute

var errEndResent = errors.New("the commit was sent twice, and the first may yet arrive")

// A producer is one incarnation of the transactional id. It is not used again
// after an error, so it never aborts, and never recovers its id by itself.
type producer struct {
	config *Config
	owner  Owner
	client *kgo.Client
	// explicitAdds is true below transaction.version 2 (KIP-890).
	explicitAdds bool
	// committed is nil until the first commit, which therefore renews every offset.
	committed map[string]map[int32]kgo.EpochOffset

	unanswered sync.WaitGroup // records
	refusal    atomic.Pointer[error]
	endResent  atomic.Bool
}

func newProducer(ctx context.Context, config *Config, owner Owner) (*producer, error) {
	version, err := transactionVersion(ctx, config)
	if err != nil {
		return nil, fmt.Errorf("read the cluster's transaction.version: %w", err)
	}
	p := &producer{config: config, owner: owner, explicitAdds: version < 2}
	if p.client, err = config.Dial("writer", p.options()...); err != nil {
		return nil, err
	}
	if err = owner.Confirm(ctx); err == nil {
		err = failpoint.Hit(failpoint.BeforeFence)
	}
	if err == nil {
		_, _, err = p.client.ProducerID(ctx)
	}
	if err != nil {
		p.close()
		return nil, fmt.Errorf("fence transactional id %q: %w", config.Name, err)
	}
	return p, nil
}

func transactionVersion(ctx context.Context, config *Config) (int16, error) {
	client, err := config.Dial("probe")
	if err != nil {
		return 0, err
	}
	defer client.Close()
	response, err := kmsg.NewPtrApiVersionsRequest().RequestWith(ctx, client)
	if err != nil {
		return 0, err
	}
	for _, feature := range response.FinalizedFeatures {
		if feature.Name == "transaction.version" {
			return feature.MaxVersionLevel, nil
		}
	}
	return 0, kerr.ErrorForCode(response.ErrorCode)
}

func (p *producer) options() []kgo.Opt {
	opts := []kgo.Opt{
		kgo.TransactionalID(p.config.Name),
		kgo.TransactionTimeout(transactionTimeout),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerBatchMaxBytesFn(p.maxBatchBytes),
		kgo.MaxBufferedRecords(math.MaxInt32), // the caller bounds a transaction, in bytes
		// One transaction follows another at once, and the default is 20 ms.
		kgo.ConcurrentTransactionsBackoff(time.Millisecond),
	}
	if p.explicitAdds {
		// Brokers infer the protocol from each request's version. The cap makes
		// the client's requests and ours agree, even if the cluster is upgraded.
		versions := kversion.Stable()
		versions.SetMaxKeyVersion(kmsg.Produce.Int16(), 11)
		versions.SetMaxKeyVersion(kmsg.TxnOffsetCommit.Int16(), 4)
		versions.SetMaxKeyVersion(kmsg.EndTxn.Int16(), 4)
		opts = append(opts, kgo.MaxVersions(versions), kgo.WithHooks(resendWatch{&p.endResent}))
	}
	return opts
}

func (p *producer) maxBatchBytes(name string) int32 {
	for _, topic := range p.config.Topics.all() {
		if topic.Name == name && name != "" { // the client asks about "" too
			return int32(topic.MaxBytes)
		}
	}
	return kafka.MinMessageBytes
}

// A resendWatch notices an EndTxn that got no answer, which the client resends.
// Below transaction.version 2 the first can arrive late and end the next
// transaction halfway (KAFKA-17754), unless a fence comes between the two.
type resendWatch struct{ resent *atomic.Bool }

func (w resendWatch) OnBrokerE2E(_ kgo.BrokerMetadata, key int16, e2e kgo.BrokerE2E) {
	if key == kmsg.EndTxn.Int16() && e2e.Err() != nil {
		w.resent.Store(true)
	}
}

// commit makes one attempt. The offsets go first: the group may refuse them,
// and then nothing has been written.
func (p *producer) commit(ctx context.Context, t *Transaction) (Anchor, error) {
	ctx, cancel := context.WithTimeout(ctx, transactionTimeout)
	defer cancel()
	if err := p.client.BeginTransaction(); err != nil {
		return Anchor{}, fmt.Errorf("begin a transaction: %w", err)
	}
	if err := p.addOffsets(ctx, t.Offsets); err != nil {
		return Anchor{}, fmt.Errorf("add the offsets to a transaction: %w", err)
	}
	if err := p.produce(ctx, t.Batches); err != nil {
		return Anchor{}, err
	}
	if err := p.end(ctx); err != nil {
		return Anchor{}, fmt.Errorf("commit a transaction: %w", err)
	}
	p.committed = t.Offsets
	last := t.last()
	anchor := Anchor{Seq: last.frame.Seq, Offset: last.Records[last.frameIndex].Offset}
	switch {
	case p.endResent.Load():
		return Anchor{}, errEndResent
	case anchor.Offset < 0:
		return Anchor{}, errors.New("the broker acknowledged a resent frame without its offset")
	}
	return anchor, nil
}

func (p *producer) end(ctx context.Context) error {
	if err := failpoint.Hit(failpoint.InTransaction); err != nil {
		return err
	}
	if err := p.client.EndTransaction(ctx, kgo.TryCommit); err != nil {
		return err
	}
	return failpoint.Hit(failpoint.AfterCommit)
}

// produce fails unless every record was accepted. The client would commit the rest.
func (p *producer) produce(ctx context.Context, batches []*Batch) error {
	now, answered := time.Now(), p.answered
	for _, batch := range batches {
		p.unanswered.Add(len(batch.Records))
		for i := range batch.Records {
			record := &batch.Records[i]
			record.Context, record.Timestamp = ctx, now
			p.client.Produce(ctx, record, answered)
		}
	}
	if err := p.client.Flush(ctx); err != nil {
		return fmt.Errorf("write a transaction: %w", err)
	}
	p.unanswered.Wait()
	if err := p.refusal.Load(); err != nil {
		return *err
	}
	return nil
}

func (p *producer) answered(record *kgo.Record, err error) {
	if err != nil && p.refusal.Load() == nil {
		p.refusal.Store(new(fmt.Errorf("write to topic %q: %w", record.Topic, err)))
	}
	p.unanswered.Done()
}

// close returns once the client has let go of every record.
func (p *producer) close() {
	p.client.Close()
	p.unanswered.Wait()
}
