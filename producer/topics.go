package producer

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
)

const (
	// minMessageBytes holds a dead letter that has only its error headers.
	minMessageBytes = 2 << 10
	// maxMessageBytes keeps a message well within a broker's default request size.
	maxMessageBytes = 32 << 20
)

// keepForever is the retention of the changelog, which is the graph's only
// copy that outlives a disk.
var keepForever = []string{"retention.ms", "retention.bytes"}

// Topics are the topics that a deployment writes. It uses the first partition of each.
type Topics struct {
	Results, DeadLetters, Changelog Topic
}

// A Topic is a topic to write.
type Topic struct {
	Name string
	// MaxBytes is the size of the largest batch of records that it takes.
	MaxBytes int
}

// EnsureTopics creates those of the topics that are missing, refuses settings
// under which a write would fail or be lost, and returns their limits.
func EnsureTopics(ctx context.Context, client *kgo.Client, results, deadLetters, changelog string) (Topics, error) {
	topics := Topics{Results: Topic{Name: results}, DeadLetters: Topic{Name: deadLetters}, Changelog: Topic{Name: changelog}}
	existing, err := kafka.Identify(ctx, client, results, deadLetters, changelog)
	if err != nil {
		return Topics{}, err
	}
	admin := kadm.NewClient(client)
	for _, topic := range topics.all() {
		var unlimited []string
		if topic == &topics.Changelog {
			unlimited = keepForever
		}
		if _, ok := existing.TopicIDs[topic.Name]; !ok {
			if err := createTopic(ctx, admin, topic.Name, unlimited); err != nil {
				return Topics{}, fmt.Errorf("create topic %q: %w", topic.Name, err)
			}
		}
		if topic.MaxBytes, err = checkTopic(ctx, admin, topic.Name, unlimited); err != nil {
			return Topics{}, err
		}
	}
	return topics, nil
}

func (t *Topics) all() []*Topic { return []*Topic{&t.Results, &t.DeadLetters, &t.Changelog} }

func createTopic(ctx context.Context, admin *kadm.Client, name string, unlimited []string) error {
	settings := map[string]*string{"cleanup.policy": new("delete")}
	for _, key := range unlimited {
		settings[key] = new("-1")
	}
	const clusterDefault = -1
	_, err := admin.CreateTopic(ctx, 1, clusterDefault, settings, name)
	if errors.Is(err, kerr.TopicAlreadyExists) {
		return nil // another member was faster
	}
	return err
}

// checkTopic returns the topic's message limit.
func checkTopic(ctx context.Context, admin *kadm.Client, name string, unlimited []string) (int, error) {
	settings, err := describeTopic(ctx, admin, name)
	if err != nil {
		return 0, fmt.Errorf("read the settings of topic %q: %w", name, err)
	}
	if strings.Contains(settings["cleanup.policy"], "compact") {
		return 0, kafka.Stopf("topic %q is compacted, which would drop records; set its cleanup.policy to delete", name)
	}
	for _, key := range unlimited {
		if !strings.HasPrefix(settings[key], "-") {
			return 0, kafka.Stopf("topic %q has %s=%s, and would lose the graph; set it to -1", name, key, settings[key])
		}
	}
	limit, err := strconv.Atoi(settings["max.message.bytes"])
	if err != nil || limit < minMessageBytes {
		return 0, kafka.Stopf("topic %q has max.message.bytes=%s; raise it to %d or more", name, settings["max.message.bytes"], minMessageBytes)
	}
	return min(limit, maxMessageBytes), nil
}

func describeTopic(ctx context.Context, admin *kadm.Client, name string) (map[string]string, error) {
	described, err := admin.DescribeTopicConfigs(ctx, name)
	if err != nil {
		return nil, err
	}
	topic, err := described.On(name, nil)
	if err != nil {
		return nil, err
	}
	settings := map[string]string{}
	for _, config := range topic.Configs {
		settings[config.Key] = config.MaybeValue()
	}
	return settings, topic.Err
}
