package consumer

import (
	"encoding/binary"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// A member's user data is this byte and its standing, as a big-endian uint64.
// A later format may only append to that.
const standingFormat = 1

// soleOwner is the balancer that gives every partition to one member, and
// leaves them there for as long as that member stays.
type soleOwner struct{ standing func() uint64 }

func (soleOwner) ProtocolName() string { return "hopstream-sole-owner" }

// IsCooperative is true so that the owner works on while others come and go.
func (soleOwner) IsCooperative() bool { return true }

func (s soleOwner) JoinGroupMetadata(topics []string, owned map[string][]int32, generation int32) []byte {
	meta := kmsg.NewConsumerMemberMetadata()
	meta.Version = 2 // the first with a generation
	meta.Topics, meta.Generation = topics, generation
	meta.UserData = binary.BigEndian.AppendUint64([]byte{standingFormat}, s.standing())
	for _, topic := range slices.Sorted(maps.Keys(owned)) {
		if partitions := owned[topic]; len(partitions) > 0 {
			meta.OwnedPartitions = append(meta.OwnedPartitions, kmsg.ConsumerMemberMetadataOwnedPartition{Topic: topic, Partitions: partitions})
		}
	}
	return meta.AppendTo(nil)
}

func (soleOwner) ParseSyncAssignment(assignment []byte) (map[string][]int32, error) {
	return kgo.ParseConsumerSyncAssignment(assignment)
}

func (s soleOwner) MemberBalancer(members []kmsg.JoinGroupResponseMember) (kgo.GroupMemberBalancer, map[string]struct{}, error) {
	balancer, err := kgo.NewConsumerBalancer(s, members)
	if err != nil {
		return nil, nil, err
	}
	return balancer, balancer.MemberTopics(), nil
}

func (soleOwner) Balance(group *kgo.ConsumerBalancer, partitionCounts map[string]int32) kgo.IntoSyncAssignment {
	plan := group.NewPlan()
	owner, meta := group.MemberAt(chooseOwner(group))
	for _, topic := range meta.Topics {
		for partition := range partitionCounts[topic] {
			plan.AddPartition(owner, topic, partition)
		}
	}
	plan.AdjustCooperative(group)
	return plan
}

// chooseOwner picks the member with the latest claim, and without one the member
// of the highest standing. An older claim is that of a former owner, back from a pause.
func chooseOwner(group *kgo.ConsumerBalancer) int {
	owner, latest, highest := 0, noClaim, uint64(0)
	for i := range group.Members() {
		_, meta := group.MemberAt(i)
		if claim, standing := claimOf(meta), standingOf(meta); claim > latest || claim == latest && standing > highest {
			owner, latest, highest = i, claim, standing
		}
	}
	return owner
}

const noClaim = int32(-1)

func claimOf(meta *kmsg.ConsumerMemberMetadata) int32 {
	if len(meta.OwnedPartitions) == 0 {
		return noClaim
	}
	return meta.Generation
}

func standingOf(meta *kmsg.ConsumerMemberMetadata) uint64 {
	if len(meta.UserData) < 1+8 {
		return 0
	}
	return binary.BigEndian.Uint64(meta.UserData[1:])
}
