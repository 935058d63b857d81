package demo

import (
	"context"
	"encoding/binary"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/latency"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

const sentHeader = "hopstream.demo.sent"

// A stopwatch times records from their sending until a read-committed reader
// has their result. The start travels in a header, which the result keeps.
type stopwatch struct {
	stamping atomic.Bool
	read     atomic.Int64 // the offset after the last result read

	mu        sync.Mutex
	latencies latency.Histogram
}

// OnProduceRecordBuffered implements kgo.HookProduceRecordBuffered.
func (s *stopwatch) OnProduceRecordBuffered(r *kgo.Record) {
	if s.stamping.Load() {
		now := binary.BigEndian.AppendUint64(nil, uint64(time.Now().UnixNano()))
		r.Headers = append(r.Headers, kgo.RecordHeader{Key: sentHeader, Value: now})
	}
}

func (s *stopwatch) follow(ctx context.Context, cfg *config.Config) error {
	return tail.Results(ctx, cfg, tail.Options{Follow: true}, func(result *schemas.Result, r *kgo.Record) error {
		for _, h := range r.Headers {
			if h.Key == sentHeader && len(h.Value) == 8 && result.Part == result.Parts {
				s.mu.Lock()
				s.latencies.Add(time.Since(time.Unix(0, int64(binary.BigEndian.Uint64(h.Value)))), 1)
				s.mu.Unlock()
			}
		}
		s.read.Store(r.Offset + 1)
		return nil
	})
}

// catchUp waits until every committed result has been read.
func (s *stopwatch) catchUp(ctx context.Context, d *Demo) error {
	ends, err := d.admin.ListCommittedOffsets(ctx, d.Config.ResultsTopic())
	if err = errors.Join(err, ends.Error()); err != nil {
		return err
	}
	end, _ := ends.Lookup(d.Config.ResultsTopic(), 0)
	// The last offset is a transaction's marker.
	for tick := time.Tick(time.Millisecond); s.read.Load() < end.Offset-1; <-tick {
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

func (s *stopwatch) quantile(share float64) time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.latencies.Quantile(share)
}
