package resend

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/send"
	"github.com/hopstream/hopstream/internal/tail"
)

// An open transaction holds up the readers of the topic, so each is small and short.
const (
	recordsPerTransaction = 10_000
	bytesPerTransaction   = 16 << 20
	transactionTimeout    = 30 * time.Second

	minBatchBytes = 512 // the client's least
)

func transactionalID(cfg *config.Config) string { return cfg.Name + ".resend" }

func (r *resender) writerOptions() []kgo.Opt {
	return []kgo.Opt{
		kgo.TransactionalID(transactionalID(r.cfg)),
		kgo.TransactionTimeout(transactionTimeout),
		kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.ProducerBatchMaxBytesFn(func(string) int32 { return max(r.batchBytes.Load(), minBatchBytes) }),
	}
}

// send commits the pending dead letters before ends, together with the progress.
func (r *resender) send(ctx context.Context, ends map[int32]int64) error {
	if err := r.createProgressTopic(ctx); err != nil {
		return err
	}
	r.batchBytes.Store(int32(send.BatchBytes(ctx, r.client, r.To.Topic)))
	var batch []*kgo.Record
	size := 0
	err := r.pending(ctx, func(record *kgo.Record, letter *tail.DeadLetter) (err error) {
		if record.Offset >= ends[record.Partition] {
			return nil // it came after the survey, perhaps from this very call
		}
		if r.progress.Next[record.Partition] = record.Offset + 1; letter.Omitted == "" {
			batch, size = append(batch, r.original(record, letter)), size+len(record.Key)+len(record.Value)
		}
		if len(batch) == recordsPerTransaction || size >= bytesPerTransaction {
			err, batch, size = r.commit(ctx, batch), nil, 0
		}
		return err
	})
	if err != nil {
		return err
	}
	return r.commit(ctx, batch)
}

// commit may fail with the outcome unknown. The next call finds it out from the progress.
func (r *resender) commit(ctx context.Context, batch []*kgo.Record) error {
	limited, cancel := context.WithTimeout(context.WithoutCancel(ctx), transactionTimeout)
	defer cancel()
	err := r.client.BeginTransaction()
	if err == nil {
		err = r.client.ProduceSync(limited, append(batch, r.progressRecord())...).FirstErr()
		// A failed produce does not stop a commit by itself.
		err = errors.Join(err, r.client.EndTransaction(limited, kgo.TransactionEndTry(err == nil)))
	}
	if err != nil {
		return r.client.Trouble("send dead letters to "+r.To.Topic, err)
	}
	r.summary.Sent += int64(len(batch))
	return nil
}
