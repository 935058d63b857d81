package consumer

import (
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
)

// A Tenure lasts from when this member becomes the owner until it learns that
// it no longer is.
type Tenure struct {
	config Config
	client *kgo.Client // the group's
	ctx    context.Context
	end    context.CancelFunc

	claim   atomic.Pointer[claim]
	renewed chan struct{} // wakes the open Reader
}

// A claim is a generation in which the member was assigned every partition.
type claim struct {
	member          string
	generation      int32
	partitionCounts map[string]int32
}

func newTenure(config Config, client *kgo.Client) *Tenure {
	ctx, end := context.WithCancel(context.Background())
	return &Tenure{config: config, client: client, ctx: ctx, end: end, renewed: make(chan struct{}, 1)}
}

func (t *Tenure) renew(member string, generation int32, partitionCounts map[string]int32) {
	t.claim.Store(&claim{member, generation, partitionCounts})
	notify(t.renewed)
}

// Context returns a context that ends with the tenure.
func (t *Tenure) Context() context.Context { return t.ctx }

// Member returns the member's id and the last generation in which it was the
// owner. Kafka checks a commit for membership alone, so a former owner must
// never offer the generation in which it came back as a standby.
func (t *Tenure) Member() (id string, generation int32) {
	if failpoint.Off(failpoint.Fencing) {
		return "", -1
	}
	claim := t.claim.Load()
	return claim.member, claim.generation
}

// Confirm asks the coordinator whether the member is still the owner, and waits
// out a rebalance. A process that was paused cannot tell by itself.
func (t *Tenure) Confirm(ctx context.Context) error {
	if failpoint.Off(failpoint.Fencing) {
		return nil
	}
	backoff := kafka.NewBackoff(10*time.Millisecond, 200*time.Millisecond)
	for t.ctx.Err() == nil {
		err := t.heartbeat(ctx)
		if err == nil {
			return nil
		}
		if kafka.Classify(err) != kafka.Retry || backoff.Wait(ctx) != nil {
			return fmt.Errorf("confirm the ownership of group %q: %w", t.config.Group, err)
		}
	}
	return fmt.Errorf("no longer the owner of group %q", t.config.Group)
}

func (t *Tenure) heartbeat(ctx context.Context) error {
	request := kmsg.NewPtrHeartbeatRequest()
	request.Group = t.config.Group
	request.MemberID, request.Generation = t.Member()
	response, err := request.RequestWith(ctx, t.client)
	if err != nil {
		return err
	}
	return kerr.ErrorForCode(response.ErrorCode)
}
