package kafkaclient

import (
	"context"
	"errors"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
)

// AwaitGroup waits until a group has committed these offsets, by topic and
// partition, or later ones.
func AwaitGroup(ctx context.Context, admin *kadm.Client, group string, offsets map[string]map[int32]int64) error {
	for tick := time.Tick(5 * time.Millisecond); ; <-tick {
		committed, err := admin.FetchOffsets(ctx, group)
		if errors.Is(err, kerr.GroupIDNotFound) || kerr.IsRetriable(err) {
			continue
		}
		if err != nil || hasReached(committed, offsets) {
			return err
		}
	}
}

func hasReached(committed kadm.OffsetResponses, offsets map[string]map[int32]int64) bool {
	for topic, partitions := range offsets {
		for partition, want := range partitions {
			if got, _ := committed.Lookup(topic, partition); max(got.At, 0) < want {
				return false
			}
		}
	}
	return true
}
