package faults

import (
	"net"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/kafkatest"
)

// loseReply lets the broker act on a request, and breaks the link in place of its answer.
func loseReply(l *link, request packet) bool {
	l.lostReply.Store(request.requestID())
	return true
}

func loseCommitReply(r *rig)  { r.spring(&trap{kmsg.EndTxn, loseReply}) }
func loseProduceReply(r *rig) { r.spring(&trap{kmsg.Produce, loseReply}) }

// spoilProduce flips a bit in a request's last batch, which the broker then refuses.
func spoilProduce(r *rig) {
	refusals := func() (n int) {
		for _, m := range r.members {
			n += strings.Count(m.log(), "CORRUPT_MESSAGE")
		}
		return n
	}
	// A request is also refused for other reasons, when its owner has just been replaced.
	for before, began := refusals(), time.Now(); refusals() == before; r.awaitProgress() {
		if time.Since(began) > patience {
			r.t.Fatal("no member has logged a refused produce")
		}
		r.spring(&trap{kmsg.Produce, func(_ *link, request packet) bool {
			request[len(request)-10] ^= 1
			return true
		}})
	}
}

// delayCommit breaks the link at a commit, so that it is sent again. The first
// copy reaches the broker in the middle of a later transaction (KAFKA-17754).
func delayCommit(r *rig) {
	var held packet
	var broker atomic.Pointer[string]
	r.spring(&trap{kmsg.EndTxn, func(l *link, request packet) bool {
		held = request
		broker.Store(new(l.broker.RemoteAddr().String()))
		return false
	}})
	r.await("the commit to be held", func() bool { return broker.Load() != nil })
	r.spring(&trap{kmsg.Produce, func(*link, packet) bool {
		if late, err := net.Dial("tcp", *broker.Load()); err == nil {
			_, _ = late.Write(held)
			_, _ = readPacket(late) // whatever the broker makes of it
			_ = late.Close()
		}
		return true
	}})
}

func cutOwner(r *rig) {
	m := r.owner()
	defer m.network.cut()()
	r.awaitSuccessor(m)
}

func freezeOwner(r *rig) {
	m := r.owner()
	defer m.network.freeze()()
	r.awaitSuccessor(m)
}

func resetConnections(r *rig) {
	for _, m := range r.members {
		m.network.cut()()
	}
}

// registryDown sends payments with a new schema while nobody can look it up.
// None may become a dead letter, which the audit would note. Meanwhile a standby
// must restore an empty disk.
func registryDown(r *rig) {
	registry, standby := r.load.registry, r.without(r.owner())[0]
	before := registry.refused.Load()
	registry.down.Store(true)
	defer registry.down.Store(false)
	registry.evolve(r.t)
	r.await("the registry to be asked again and again", func() bool { return registry.refused.Load() >= before+4 })
	if standby.isStandby() { // or else the ownership has moved to it
		standby.terminate()
		standby.wipe()
		standby.start()
		r.await(standby.name+" to restore its disk", func() bool { return standby.isStandby() || standby.hasTakenOver() })
	}
}

func killBroker(r *rig) { r.restartBroker((*kafkatest.Node).Kill) }
func stopBroker(r *rig) { r.restartBroker((*kafkatest.Node).Stop) }

// restartBroker wants the work to go on meanwhile, if there are other brokers.
func (r *rig) restartBroker(stop func(*kafkatest.Node)) {
	node := r.kafka.Nodes[r.random.IntN(len(r.kafka.Nodes))]
	if stop(node); len(r.kafka.Nodes) > 1 {
		r.awaitProgress()
	}
	must(r.t, node.Start())
	must(r.t, r.kafka.Await(r.t.Context()))
	r.await("every replica to be in sync", func() bool {
		partitions := r.partitions()
		return len(partitions) > 0 && !slices.ContainsFunc(partitions, func(p kadm.PartitionDetail) bool {
			return p.Leader < 0 || len(p.ISR) < len(p.Replicas)
		})
	})
}

// partitions returns nothing on an error.
func (r *rig) partitions() (partitions []kadm.PartitionDetail) {
	ctx, cancel := r.brief()
	defer cancel()
	topics, _ := r.d.Admin.ListTopicsWithInternal(ctx)
	topics.EachPartition(func(p kadm.PartitionDetail) { partitions = append(partitions, p) })
	return partitions
}

func coordinates(topic string) bool {
	return topic == "__consumer_offsets" || topic == "__transaction_state"
}

func moveLeaders(r *rig)      { r.move(func(topic string) bool { return !coordinates(topic) }) }
func moveCoordinators(r *rig) { r.move(coordinates) }

// move gives each partition of some topics another leader.
func (r *rig) move(chosen func(topic string) bool) {
	var order kadm.AlterPartitionAssignmentsReq
	var moving kadm.TopicsSet
	r.await("the partitions", func() bool {
		for _, p := range r.partitions() {
			if chosen(p.Topic) {
				next := slices.Index(p.Replicas, p.Leader) + 1
				order.Assign(p.Topic, p.Partition, slices.Concat(p.Replicas[next:], p.Replicas[:next]))
				moving.Add(p.Topic, p.Partition)
			}
		}
		return len(moving) > 0
	})
	r.await("the leaders to move", func() bool {
		ctx, cancel := r.brief()
		defer cancel()
		// Whether these worked shows in the leaders.
		_, _ = r.d.Admin.AlterPartitionAssignments(ctx, order)
		_, _ = r.d.Admin.ElectLeaders(ctx, kadm.ElectPreferredReplica, moving)
		partitions := r.partitions()
		return len(partitions) > 0 && !slices.ContainsFunc(partitions, func(p kadm.PartitionDetail) bool {
			return moving.Lookup(p.Topic, p.Partition) && p.Leader != order[p.Topic][p.Partition][0]
		})
	})
}
