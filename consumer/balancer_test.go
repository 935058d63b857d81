package consumer

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

type assignment = map[string][]int32

func TestSoleOwner(t *testing.T) {
	topics := []string{"payments", "updates"}
	before, all := assignment{"payments": {0, 1}, "updates": {0}}, assignment{"payments": {0, 1, 2}, "updates": {0}}
	standings := map[string]uint64{"warm": 9, "warmer": 1 << 40}
	member := func(id string, owned assignment, generation int32) kmsg.JoinGroupResponseMember {
		balancer := soleOwner{func() uint64 { return standings[id] }}
		return kmsg.JoinGroupResponseMember{MemberID: id, ProtocolMetadata: balancer.JoinGroupMetadata(topics, owned, generation)}
	}
	for _, tc := range []struct {
		name    string
		members []kmsg.JoinGroupResponseMember
		owner   string
	}{
		{"a new group", []kmsg.JoinGroupResponseMember{member("a", nil, -1), member("b", nil, -1)}, "a"},
		{"a standby joins", []kmsg.JoinGroupResponseMember{member("a", nil, -1), member("b", all, 3)}, "b"},
		{"a warm standby joins", []kmsg.JoinGroupResponseMember{member("b", all, 3), member("warm", nil, 3)}, "b"},
		{"the owner leaves", []kmsg.JoinGroupResponseMember{member("a", nil, 4), member("warm", nil, 4), member("warmer", nil, 3), member("z", nil, 4)}, "warmer"},
		{"a partition is added", []kmsg.JoinGroupResponseMember{member("a", nil, 3), member("b", before, 3)}, "b"},
		{"a former owner is back", []kmsg.JoinGroupResponseMember{member("a", before, 2), member("b", all, 5), member("c", all, 4)}, "b"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			balancer, _, err := soleOwner{}.MemberBalancer(tc.members)
			if err != nil {
				t.Fatal(err)
			}
			plan, err := balancer.(kgo.GroupMemberBalancerOrError).BalanceOrError(map[string]int32{"payments": 3, "updates": 1})
			if err != nil {
				t.Fatal(err)
			}
			got := map[string]assignment{}
			for _, assigned := range plan.IntoSyncAssignment() {
				if partitions, err := (soleOwner{}).ParseSyncAssignment(assigned.MemberAssignment); err != nil {
					t.Fatal(err)
				} else if len(partitions) > 0 {
					got[assigned.MemberID] = partitions
				}
			}
			if diff := cmp.Diff(map[string]assignment{tc.owner: all}, got); diff != "" {
				t.Errorf("(-want +got)\n%s", diff)
			}
		})
	}
}

func TestAPartialAssignmentIsNoOwnership(t *testing.T) {
	topics := []string{"payments", "updates"}
	if !complete(assignment{"payments": {2, 0, 1}, "updates": {0}}, topics) {
		t.Error("refused a complete assignment")
	}
	for _, partial := range []assignment{{}, {"payments": {0, 1}}, {"payments": {0, 2}, "updates": {0}}, {"payments": {0}, "updates": {1}}} {
		if complete(partial, topics) {
			t.Errorf("accepted %v", partial)
		}
	}
}
