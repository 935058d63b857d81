// Package consumer decides which member of a consumer group reads the inputs,
// and reads them. A path can cross any partition, so one member, the owner, is
// assigned them all; the others stand by.
//
// Membership and reading use separate clients. Where to read from is known only
// once the owner has restored its state, which takes far longer than a
// rebalance may wait.
package consumer

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
)

// metadataInterval is how soon partitions added to a topic are noticed.
const metadataInterval = 2 * time.Second

// Config describes a group. Every field is required.
type Config struct {
	Group          string
	Topics         []string
	SessionTimeout time.Duration
	// Standing is asked at each rebalance. When the group has no owner, the
	// member with the highest answer becomes it.
	Standing func() uint64
	// Dial returns a new client of the cluster, with the options added.
	Dial func(role string, opts ...kgo.Opt) (*kgo.Client, error)
	Log  *slog.Logger
}

// A Group is this process's membership of a consumer group.
type Group struct {
	config  Config
	client  *kgo.Client
	hangUp  context.CancelFunc // fails the client's requests
	changed chan struct{}      // wakes Await

	mu     sync.Mutex
	owned  map[string][]int32
	joined bool
	tenure *Tenure // nil unless the last assignment was complete
	err    error   // for good
}

// Join begins to join the group, and keeps rejoining it until Leave.
func Join(config Config) (*Group, error) {
	ctx, hangUp := context.WithCancel(context.Background())
	g := &Group{config: config, hangUp: hangUp, changed: make(chan struct{}, 1), owned: map[string][]int32{}}
	client, err := config.Dial("group",
		kgo.WithContext(ctx),
		kgo.ConsumerGroup(config.Group),
		kgo.Balancers(soleOwner{config.Standing}),
		kgo.SessionTimeout(config.SessionTimeout),
		// A standby learns from a heartbeat that the owner has left.
		kgo.HeartbeatInterval(min(config.SessionTimeout/5, 500*time.Millisecond)),
		kgo.MetadataMaxAge(metadataInterval),
		kgo.DisableAutoCommit(), // offsets are committed in the producer's transactions
		kgo.OnPartitionsAssigned(g.assigned),
		kgo.OnPartitionsRevoked(g.revoked),
		kgo.OnPartitionsLost(g.lost),
	)
	if err != nil {
		hangUp()
		return nil, fmt.Errorf("join group %q: %w", config.Group, err)
	}
	g.client = client
	client.PauseFetchTopics(config.Topics...)
	client.AddConsumeTopics(config.Topics...)
	go g.watchErrors()
	return g, nil
}

// Await returns once this member is the owner. One goroutine calls it at a time.
func (g *Group) Await(ctx context.Context) (*Tenure, error) {
	for {
		g.mu.Lock()
		tenure, err := g.tenure, g.err
		g.mu.Unlock()
		if tenure != nil || err != nil {
			return tenure, err
		}
		select {
		case <-g.changed:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

// Role reports whether this member is in touch with the group, and whether it
// is there with nothing assigned.
func (g *Group) Role() (joined, standby bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.joined, g.standby()
}

func (g *Group) standby() bool { return g.joined && len(g.owned) == 0 }

// Leave leaves the group, so that another member can take over at once. If the
// context ends first, the group finds out when the session times out.
func (g *Group) Leave(ctx context.Context) error {
	err := g.client.LeaveGroupContext(ctx)
	g.hangUp() // Close would wait for a join in flight, for as long as a rebalance may take
	g.client.Close()
	return err
}

// assigned is called once in every generation, after any revocation.
func (g *Group) assigned(_ context.Context, client *kgo.Client, added map[string][]int32) {
	member, generation := client.GroupMetadata()
	g.mu.Lock()
	defer g.mu.Unlock()
	wasStandby := g.standby()
	g.joined = true
	for topic, partitions := range added {
		if len(partitions) > 0 {
			g.owned[topic] = slices.Concat(g.owned[topic], partitions)
		}
	}
	switch {
	case complete(g.owned, g.config.Topics) && g.err == nil:
		g.renewTenure(client, member, generation)
		return
	case len(g.owned) > 0:
		g.config.Log.Warn("refusing a partial assignment: the owner needs every partition of every input", "assigned", g.owned)
	case !wasStandby:
		g.config.Log.Info("standing by", "group", g.config.Group)
	}
	g.endTenure()
}

func (g *Group) renewTenure(client *kgo.Client, member string, generation int32) {
	if g.tenure == nil {
		g.tenure = newTenure(g.config, client)
	}
	counts := map[string]int32{}
	for topic, partitions := range g.owned {
		counts[topic] = int32(len(partitions))
	}
	g.tenure.renew(member, generation, counts)
	notify(g.changed)
}

// complete reports whether owned has, of each topic, every partition from 0 on.
func complete(owned map[string][]int32, topics []string) bool {
	for _, topic := range topics {
		if partitions := owned[topic]; len(partitions) == 0 || int(slices.Max(partitions)) != len(partitions)-1 {
			return false
		}
	}
	return true
}

func (g *Group) revoked(_ context.Context, _ *kgo.Client, revoked map[string][]int32) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for topic, partitions := range revoked {
		if len(partitions) > 0 {
			g.endTenure()
		}
		g.owned[topic] = slices.DeleteFunc(g.owned[topic], func(p int32) bool { return slices.Contains(partitions, p) })
		if len(g.owned[topic]) == 0 {
			delete(g.owned, topic)
		}
	}
}

// lost leaves the tenure for the next assignment to renew or to end, so that an
// outage of the coordinator costs the owner nothing. Meanwhile its claim is of
// an old generation, which the group refuses once it has chosen another owner.
func (g *Group) lost(context.Context, *kgo.Client, map[string][]int32) {
	g.mu.Lock()
	defer g.mu.Unlock()
	clear(g.owned)
	g.joined = false
}

func (g *Group) endTenure() {
	if g.tenure != nil && !failpoint.Off(failpoint.Fencing) {
		g.tenure.end()
		g.tenure = nil
	}
}

// watchErrors picks out the errors that the client would retry for ever in vain.
func (g *Group) watchErrors() {
	for {
		fetches := g.client.PollFetches(context.Background())
		if fetches.IsClientClosed() {
			return
		}
		fetches.EachError(func(_ string, _ int32, err error) {
			if kafka.Classify(err) == kafka.Stop {
				g.fail(fmt.Errorf("group %q: %w", g.config.Group, err))
			}
		})
	}
}

func (g *Group) fail(err error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.err = err
	g.endTenure()
	notify(g.changed)
}

func notify(signal chan<- struct{}) {
	select {
	case signal <- struct{}{}:
	default:
	}
}
