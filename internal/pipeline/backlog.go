package pipeline

import (
	"context"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/internal/kafka"
)

// A fetch tells only of the partitions that it has records of. So after this
// long the brokers are asked about all, before more records may move time on.
const (
	backlogMaxAge  = 250 * time.Millisecond
	backlogTimeout = time.Second
)

// A backlog knows where the input partitions end, ahead of their records. One
// whose records have yet to reach the engine holds the watermark back.
type backlog struct {
	mu    sync.Mutex
	ends  map[consumer.Partition]int64
	asked time.Time // for the stage that polls
}

func newBacklog(spans map[string]map[int32]kafka.Span) *backlog {
	b := &backlog{ends: map[consumer.Partition]int64{}, asked: time.Now()}
	for topic, partitions := range spans {
		for number, span := range partitions {
			b.ends[consumer.Partition{Topic: topic, Number: number}] = span.End
		}
	}
	return b
}

func (b *backlog) note(p consumer.Partition, end int64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.ends[p] = max(b.ends[p], end)
}

// survey notes what is waiting, before any of these fetches is passed on. A broker
// that does not answer leaves what was known of its partitions.
func (t *term) survey(ctx context.Context, fetches []consumer.Fetch) {
	for _, fetch := range fetches {
		t.backlog.note(fetch.Partition, fetch.End)
	}
	if time.Since(t.backlog.asked) < backlogMaxAge {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, backlogTimeout)
	defer cancel()
	ends, _ := kadm.NewClient(t.admin).ListCommittedOffsets(ctx, t.cfg.InputTopics()...)
	ends.Each(func(end kadm.ListedOffset) {
		if end.Err == nil {
			t.backlog.note(consumer.Partition{Topic: end.Topic, Number: end.Partition}, end.Offset)
		}
	})
	t.backlog.asked = time.Now()
}

// tell tells each session whether it is behind.
func (b *backlog) tell(all *sessions) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for p, end := range b.ends {
		s := all.of(p)
		s.end = max(s.end, end)
		s.SetBehind(s.submitted < s.end)
	}
}
