package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// StartOver says what the reset command does, for the end of a stop's message.
const StartOver = "to delete the deployment's graph and results and begin again"

const emptyDataDir = "to delete this member's copy of the graph"

// ErrNewChangelog reports state that belongs to an earlier changelog of the same name.
var ErrNewChangelog = errors.New("was deleted and created again")

// CheckState refuses to go on from a committed state that does not fit the
// cluster. The group's offsets must have been read before the state.
func (c *Cluster) CheckState(ctx context.Context, dial kafka.Dial, state *store.State, group []kadm.OffsetResponse) error {
	if state.Seq == 0 {
		return c.checkUnused(ctx, dial, group)
	}
	return cmp.Or(c.CheckLog(state.Deployment), c.checkTopics(state.Deployment), c.checkGroupOffsets(group, state.Positions))
}

// CheckLog refuses state that is not of this cluster's changelog.
func (c *Cluster) CheckLog(stored *store.Deployment) error {
	if stored == nil {
		return nil
	}
	topic := c.cfg.ChangelogTopic()
	switch was, ours := stored.TopicIDs[topic]; {
	case stored.ClusterID != c.ClusterID:
		return kafka.ResetLocal.Stopf("the state was built on topic %q of Kafka cluster %q, but the brokers are of cluster %q; correct kafka.brokers, or, %s",
			topic, stored.ClusterID, c.ClusterID, emptyDataDir)
	case !ours:
		return kafka.ResetLocal.Stopf("data directory %q was not built on topic %q, and holds the state of a deployment that is not named %q; correct name or data_dir, or, %s",
			c.cfg.DataDir, topic, c.cfg.Name, emptyDataDir)
	case was != c.TopicIDs[topic].String():
		return kafka.Reset.Stopf("topic %q %w (its id was %s, and is %s), so nothing says which versions were committed; %s",
			topic, ErrNewChangelog, was, c.TopicIDs[topic], StartOver)
	}
	return nil
}

// Recreated returns the topics that are no longer those which the state was built on.
func (c *Cluster) Recreated(stored *store.Deployment) []string {
	if stored == nil {
		return nil
	}
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c.TopicIDs)), func(topic string) bool {
		was, known := stored.TopicIDs[topic]
		return !known || was == c.TopicIDs[topic].String()
	})
}

// checkTopics refuses committed state whose inputs or results have been replaced.
func (c *Cluster) checkTopics(stored *store.Deployment) error {
	recreated := c.Recreated(stored)
	if len(recreated) == 0 {
		return nil
	}
	topic := recreated[0]
	return kafka.AcceptGap.Stopf("topic %q was deleted and created again (its id was %s, and is %s), so the state no longer matches its records; "+
		"to keep the graph and go on with the new topic", topic, stored.TopicIDs[topic], c.TopicIDs[topic])
}

// GroupOffsets is only a witness. Offsets expire, so their absence proves nothing.
func (c *Cluster) GroupOffsets(ctx context.Context, client *kgo.Client) ([]kadm.OffsetResponse, error) {
	offsets, err := kadm.NewClient(client).FetchOffsets(ctx, c.cfg.Name)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return nil, fmt.Errorf("fetch the offsets of group %q: %w", c.cfg.Name, err)
	}
	return slices.DeleteFunc(offsets.Sorted(), func(o kadm.OffsetResponse) bool {
		_, input := c.cfg.Input(o.Topic)
		return !input || o.At < 0
	}), nil
}

// Ahead returns the group's offsets that the log does not account for. The two
// are written together.
func (c *Cluster) Ahead(group []kadm.OffsetResponse, positions []store.Position) []kadm.OffsetResponse {
	logged := c.InputOffsets(positions)
	return slices.DeleteFunc(slices.Clone(group), func(o kadm.OffsetResponse) bool {
		at, known := logged[o.Topic][o.Partition]
		return known && o.At <= at.Offset
	})
}

// checkGroupOffsets refuses a changelog that accounts for less than the group has committed.
func (c *Cluster) checkGroupOffsets(group []kadm.OffsetResponse, positions []store.Position) error {
	ahead := c.Ahead(group, positions)
	if len(ahead) == 0 {
		return nil
	}
	o := ahead[0]
	return kafka.AcceptGap.Stopf("group %q is at offset %d of topic %q partition %d, but topic %q accounts only for offset %d: "+
		"the offsets were moved by hand, or the changelog has lost its end, and then versions would repeat; to go on from where the changelog stands",
		c.cfg.Name, o.At, o.Topic, o.Partition, c.cfg.ChangelogTopic(), c.InputOffsets(positions)[o.Topic][o.Partition].Offset)
}

// checkUnused is for an empty changelog. It refuses to count from version 1 a second time.
func (c *Cluster) checkUnused(ctx context.Context, dial kafka.Dial, group []kadm.OffsetResponse) error {
	const gone = "but topic %q is empty, so the graph that they belong to is gone; " + StartOver
	if len(group) > 0 {
		return kafka.Reset.Stopf("group %q has committed offsets, "+gone, c.cfg.Name, c.cfg.ChangelogTopic())
	}
	if used, err := c.trimmedTopic(ctx, dial); err != nil {
		return err
	} else if used != "" {
		return kafka.Reset.Stopf("topic %q has had records, "+gone, used, c.cfg.ChangelogTopic())
	}
	results, err := kafka.OpenCursor(ctx, dial, "scan", c.cfg.ResultsTopic(), 0)
	if err != nil {
		return err
	}
	defer results.Close()
	end, err := results.End(ctx, kafka.Written)
	for err == nil && results.Next() < end {
		var records []*kgo.Record
		if records, err = results.Poll(ctx); len(records) > 0 {
			return kafka.Reset.Stopf("topic %q has results, "+gone, c.cfg.ResultsTopic(), c.cfg.ChangelogTopic())
		}
	}
	return err
}

// trimmedTopic names one whose first records have been deleted, if there is one.
func (c *Cluster) trimmedTopic(ctx context.Context, dial kafka.Dial) (string, error) {
	client, err := dial("admin")
	if err != nil {
		return "", err
	}
	defer client.Close()
	spans, err := kafka.Spans(ctx, client, c.cfg.ResultsTopic(), c.cfg.ChangelogTopic())
	for _, topic := range slices.Sorted(maps.Keys(spans)) {
		if spans[topic][0].Start > 0 {
			return topic, nil
		}
	}
	return "", err
}
