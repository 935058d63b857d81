package consumer

import (
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// soleOwner is the balancer that gives every partition to one member, and
// leaves them there for as long as that member stays.
type soleOwner struct{}

func (soleOwner) ProtocolName() string { return "hopstream-sole-owner" }

// IsCooperative is true so that the owner works on while others come and go.
func (soleOwner) IsCooperative() bool { return true }

func (soleOwner) JoinGroupMetadata(topics []string, owned map[string][]int32, generation int32) []byte {
	meta := kmsg.NewConsumerMemberMetadata()
	meta.Version = 2 // the first with a generation
	meta.Topics, meta.Generation = topics, generation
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

// chooseOwner picks the member with the latest claim, or else the first. An
// older claim is that of a former owner, back from a pause.
func chooseOwner(group *kgo.ConsumerBalancer) int {
	owner, latest := 0, int32(-1)
	for i := range group.Members() {
		if _, meta := group.MemberAt(i); len(meta.OwnedPartitions) > 0 && meta.Generation > latest {
			owner, latest = i, meta.Generation
		}
	}
	return owner
}
