package cluster

import (
	"cmp"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// InputOffsets leaves out the positions of topics that are no longer inputs.
func (c *Cluster) InputOffsets(positions []store.Position) map[string]map[int32]kgo.EpochOffset {
	offsets := map[string]map[int32]kgo.EpochOffset{}
	for _, p := range positions {
		if offsets[p.Topic] == nil {
			if _, input := c.cfg.Input(p.Topic); !input {
				continue
			}
			offsets[p.Topic] = map[int32]kgo.EpochOffset{}
		}
		offsets[p.Topic][p.Partition] = kgo.EpochOffset{Epoch: p.LeaderEpoch, Offset: p.Offset}
	}
	return offsets
}

// Positions adds the partitions that the log has not seen. A new input is read
// from its oldest record. A known input's new partition is read from offset 0,
// as all of it is owed.
func (c *Cluster) Positions(logged []store.Position, spans map[string]map[int32]kafka.Span) []store.Position {
	positions, known := slices.Clone(logged), c.InputOffsets(logged)
	for topic, partitions := range spans {
		for partition, span := range partitions {
			if _, seen := known[topic][partition]; !seen {
				position := store.Position{Topic: topic, Partition: partition, LeaderEpoch: -1}
				if known[topic] == nil {
					position.Offset = span.Start
				}
				positions = append(positions, position)
			}
		}
	}
	slices.SortFunc(positions, func(a, b store.Position) int {
		return cmp.Or(strings.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition))
	})
	return positions
}
