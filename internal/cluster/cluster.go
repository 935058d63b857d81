// Package cluster finds a deployment's topics in Kafka, creates its own, and
// checks that they are the ones that its state was built on.
package cluster

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// A Cluster is Kafka as it was found at one moment.
type Cluster struct {
	// Identity has the topics that the state depends on. Dead letters may be
	// deleted to be rid of them, and snapshots are copied again.
	kafka.Identity
	Output producer.Topics
	// ValuesTopicID is empty if the deployment keeps no such topic.
	ValuesTopicID string
	// Warnings are settings of our topics under which a broker's failure can lose data.
	Warnings []string

	cfg *config.Config
}

// Survey insists on the input topics, and creates our own if they are missing.
func Survey(ctx context.Context, cfg *config.Config, dial kafka.Dial) (*Cluster, error) {
	client, err := dial("admin")
	if err != nil {
		return nil, err
	}
	defer client.Close()

	if _, missing, err := identify(ctx, client, cfg.InputTopics()); err != nil {
		return nil, err
	} else if missing != "" {
		return nil, kafka.Stopf("input topic %q does not exist; create it, or correct its name under inputs", missing)
	}
	c := &Cluster{cfg: cfg}
	for _, topic := range c.ownTopics() {
		found, err := topic.ensure(ctx, client)
		if err != nil {
			return nil, err
		}
		*topic.into, c.Warnings = producer.Topic(found.Topic), append(c.Warnings, found.warnings...)
		if topic.compacted {
			c.ValuesTopicID = found.id.String()
		}
	}
	var missing string
	c.Identity, missing, err = identify(ctx, client, append(cfg.InputTopics(), cfg.ResultsTopic(), cfg.ChangelogTopic()))
	if err == nil && missing != "" {
		err = fmt.Errorf("the cluster does not know topic %q", missing)
	}
	return c, err
}

func (c *Cluster) ownTopics() []ownTopic {
	topics := []ownTopic{
		{name: c.cfg.ResultsTopic(), into: &c.Output.Results},
		{name: c.cfg.AlertsTopic(), into: &c.Output.Alerts},
		{name: c.cfg.DeadLettersTopic(), into: &c.Output.DeadLetters},
		{name: c.cfg.ChangelogTopic(), into: &c.Output.Changelog, holdsState: true},
		{name: c.cfg.SnapshotsTopic(), into: new(producer.Topic), holdsState: true},
	}
	if c.cfg.Output.Values {
		topics = append(topics, ownTopic{name: c.cfg.ValuesTopic(), into: &c.Output.Values, compacted: true})
	}
	return topics
}

// Snapshots returns the snapshots topic as it is now, and creates it if it is missing.
func Snapshots(ctx context.Context, cfg *config.Config, client *kgo.Client) (kafka.Topic, kafka.TopicID, error) {
	found, err := ownTopic{name: cfg.SnapshotsTopic(), holdsState: true}.ensure(ctx, client)
	return found.Topic, found.id, err
}

// identify names a topic as missing only once a new one would have reached every broker.
func identify(ctx context.Context, client *kgo.Client, topics []string) (identity kafka.Identity, missing string, err error) {
	const attempts = 5
	backoff := kafka.NewBackoff(100*time.Millisecond, time.Second)
	for attempt := 1; ; attempt++ {
		if identity, err = kafka.Identify(ctx, client, topics...); err != nil {
			return identity, "", err
		}
		i := slices.IndexFunc(topics, func(topic string) bool { _, ok := identity.TopicIDs[topic]; return !ok })
		switch {
		case i < 0:
			return identity, "", nil
		case attempt == attempts:
			return identity, topics[i], nil
		case backoff.Wait(ctx) != nil:
			return identity, "", ctx.Err()
		}
	}
}

// Identified returns an earlier deployment, or a new one for nil, with the ids
// as they are now. It keeps the ids of inputs that an earlier configuration had,
// as their positions are kept too.
func (c *Cluster) Identified(earlier *store.Deployment) *store.Deployment {
	var d store.Deployment
	ids := map[string]string{}
	if earlier != nil {
		d = *earlier
		maps.Copy(ids, earlier.TopicIDs)
	}
	for topic, id := range c.TopicIDs {
		ids[topic] = id.String()
	}
	d.ClusterID, d.TopicIDs = c.ClusterID, ids
	return &d
}

// WriterConfig returns what it takes to write to the deployment's topics.
func (c *Cluster) WriterConfig(dial kafka.Dial, retrying func(error)) producer.Config {
	ids := map[string][16]byte{}
	for topic, id := range c.TopicIDs {
		ids[topic] = id
	}
	return producer.Config{Name: c.cfg.Name, Topics: c.Output, InputIDs: ids, Dial: dial, Retrying: retrying}
}
