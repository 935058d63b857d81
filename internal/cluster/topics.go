package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/producer"
)

const (
	// maxMessageBytes keeps a message well within a broker's default request size.
	maxMessageBytes = 32 << 20
	// stateSegmentBytes is small, as a broker frees trimmed records only by the
	// segment, and its default is 1 GiB.
	stateSegmentBytes = 64 << 20
)

var retentions = []string{"retention.ms", "retention.bytes"}

// An ownTopic is one that the deployment writes.
type ownTopic struct {
	name string
	into *producer.Topic
	// holdsState is for the graph's only copy that outlives a disk. We trim it ourselves.
	holdsState bool
	// compacted is for the table of values.
	compacted bool
}

type foundTopic struct {
	kafka.Topic
	id       kafka.TopicID
	warnings []string
}

// ensure creates the topic if it is missing, and refuses settings under which a
// write would fail or be lost.
func (t ownTopic) ensure(ctx context.Context, client *kgo.Client) (found foundTopic, err error) {
	identity, err := kafka.Identify(ctx, client, t.name)
	if _, exists := identity.TopicIDs[t.name]; err == nil && !exists {
		identity, err = t.create(ctx, client)
	}
	if err != nil {
		return found, err
	}
	settings, err := describe(ctx, client, t.name)
	if err != nil {
		return found, fmt.Errorf("read the settings of topic %q: %w", t.name, err)
	}
	found = foundTopic{id: identity.TopicIDs[t.name], warnings: settings.warnings(t.name)}
	found.Name, found.Partitions = t.name, settings.partitions
	found.MaxBytes, err = t.check(settings.values)
	return found, err
}

func (t ownTopic) create(ctx context.Context, client *kgo.Client) (kafka.Identity, error) {
	settings := map[string]*string{"cleanup.policy": new(t.cleanupPolicy())}
	if t.holdsState {
		settings["segment.bytes"] = new(strconv.Itoa(stateSegmentBytes))
		for _, key := range retentions {
			settings[key] = new("-1")
		}
	}
	const clusterDefault = -1
	_, err := kadm.NewClient(client).CreateTopic(ctx, 1, clusterDefault, settings, t.name)
	if err != nil && !errors.Is(err, kerr.TopicAlreadyExists) { // another member may have been faster
		return kafka.Identity{}, fmt.Errorf("create topic %q: %w", t.name, err)
	}
	identity, missing, err := identify(ctx, client, []string{t.name})
	if missing != "" {
		err = fmt.Errorf("the cluster does not know the new topic %q", t.name)
	}
	return identity, err
}

func (t ownTopic) cleanupPolicy() string {
	if t.compacted {
		return "compact"
	}
	return "delete"
}

// check returns the topic's message limit.
func (t ownTopic) check(settings map[string]string) (int, error) {
	switch policy := settings["cleanup.policy"]; {
	case t.compacted && policy != t.cleanupPolicy():
		return 0, kafka.Stopf("topic %q has cleanup.policy=%s, which would drop values that seldom change; set it to compact", t.name, policy)
	case !t.compacted && strings.Contains(policy, "compact"):
		return 0, kafka.Stopf("topic %q is compacted, which would drop records; set its cleanup.policy to delete", t.name)
	}
	for _, key := range retentions {
		if t.holdsState && !strings.HasPrefix(settings[key], "-") {
			return 0, kafka.Stopf("topic %q has %s=%s, and would lose the graph; set it to -1", t.name, key, settings[key])
		}
	}
	limit, err := strconv.Atoi(settings["max.message.bytes"])
	if err != nil || limit < kafka.MinMessageBytes {
		return 0, kafka.Stopf("topic %q has max.message.bytes=%s; raise it to %d or more", t.name, settings["max.message.bytes"], kafka.MinMessageBytes)
	}
	return min(limit, maxMessageBytes), nil
}

type settings struct {
	values map[string]string
	// own are the values that are not the cluster's defaults.
	own                           map[string]*string
	partitions, replicas, brokers int
}

func describe(ctx context.Context, client *kgo.Client, name string) (settings, error) {
	admin := kadm.NewClient(client)
	metadata, err := admin.Metadata(ctx, name)
	if err != nil {
		return settings{}, err
	}
	described, err := admin.DescribeTopicConfigs(ctx, name)
	if err != nil {
		return settings{}, err
	}
	topic, err := described.On(name, nil)
	partitions := metadata.Topics[name].Partitions
	s := settings{map[string]string{}, map[string]*string{}, len(partitions), len(partitions[0].Replicas), len(metadata.Brokers)}
	for _, config := range topic.Configs {
		s.values[config.Key] = config.MaybeValue()
		if config.Source == kmsg.ConfigSourceDynamicTopicConfig {
			s.own[config.Key] = config.Value
		}
	}
	return s, errors.Join(err, topic.Err, metadata.Topics[name].Err)
}

// warnings has none about replicas for a lone broker, where nothing better can be had.
func (s settings) warnings(topic string) (warnings []string) {
	if s.values["unclean.leader.election.enable"] == "true" {
		warnings = append(warnings, fmt.Sprintf("topic %q has unclean.leader.election.enable=true; set it to false", topic))
	}
	switch {
	case s.replicas == 1 && s.brokers > 1:
		warnings = append(warnings, fmt.Sprintf("topic %q has one replica; give it three, and set min.insync.replicas to 2", topic))
	case s.replicas > 1 && s.values["min.insync.replicas"] == "1":
		warnings = append(warnings, fmt.Sprintf("topic %q has min.insync.replicas=1; set it to 2, with three replicas", topic))
	}
	return warnings
}

// Recreate empties a topic, if it exists, by deleting it and creating it again
// with the same settings.
func Recreate(ctx context.Context, client *kgo.Client, topic string) error {
	before, err := kafka.Identify(ctx, client, topic)
	if _, exists := before.TopicIDs[topic]; err != nil || !exists {
		return err
	}
	s, err := describe(ctx, client, topic)
	if err == nil {
		_, err = kadm.NewClient(client).DeleteTopic(ctx, topic)
	}
	// Neither change reaches all brokers at once.
	for backoff := kafka.NewBackoff(20*time.Millisecond, time.Second); err == nil; err = cmp.Or(err, backoff.Wait(ctx)) {
		var now kafka.Identity
		if now, err = kafka.Identify(ctx, client, topic); err != nil {
			break
		}
		if id, exists := now.TopicIDs[topic]; exists && id != before.TopicIDs[topic] {
			return nil
		}
		if _, err = kadm.NewClient(client).CreateTopic(ctx, int32(s.partitions), int16(s.replicas), s.own, topic); errors.Is(err, kerr.TopicAlreadyExists) {
			err = nil
		}
	}
	return fmt.Errorf("empty topic %q: %w", topic, err)
}
