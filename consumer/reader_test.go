package consumer

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
)

func TestOnlyAGapWithinTheLogIsAccepted(t *testing.T) {
	const next = 10
	for _, tc := range []struct {
		name            string
		first, logStart int64
		accepted        bool
	}{
		{"no gap", 10, 10, true},
		{"an aborted transaction", 15, 0, true},
		{"deleted right after it was fetched", 10, 15, true},
		{"skipped to the oldest record", 15, 15, false},
		{"rewound", 9, 0, false},
	} {
		r := Reader{next: map[Partition]int64{{}: next}}
		if err := r.advance(Fetch{Records: []*kgo.Record{{Offset: tc.first}}}, tc.logStart); (err == nil) != tc.accepted {
			t.Errorf("%s: got %v", tc.name, err)
		}
	}
}
