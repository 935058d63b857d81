package cluster

import (
	"strings"
	"testing"
)

func TestSettingsThatCanLoseACommitAreReported(t *testing.T) {
	for _, tc := range []struct {
		replicas, brokers     int
		inSync, unclean, want string
	}{
		{3, 3, "2", "false", ""},
		{1, 1, "1", "false", ""},
		{1, 3, "1", "false", "one replica"},
		{3, 3, "1", "false", "min.insync.replicas=1"},
		{3, 3, "2", "true", "unclean.leader.election.enable=true"},
	} {
		s := settings{replicas: tc.replicas, brokers: tc.brokers, values: map[string]string{
			"min.insync.replicas": tc.inSync, "unclean.leader.election.enable": tc.unclean,
		}}
		if got := strings.Join(s.warnings("fraud.changelog"), "\n"); !strings.Contains(got, tc.want) || (got == "") != (tc.want == "") {
			t.Errorf("%+v: got %q", tc, got)
		}
	}
}
