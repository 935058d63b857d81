package kafka

import (
	"context"
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// An Identity tells a cluster and its topics from others of the same name.
type Identity struct {
	ClusterID string
	// TopicIDs lacks the topics that do not exist.
	TopicIDs map[string]TopicID
}

// A TopicID changes when its topic is deleted and created again.
type TopicID [16]byte

// String spells the id as Kafka's tools do.
func (id TopicID) String() string { return base64.RawURLEncoding.EncodeToString(id[:]) }

// Identify asks the cluster, and never the client's cache. It creates no topic.
func Identify(ctx context.Context, client *kgo.Client, topics ...string) (Identity, error) {
	request := kmsg.NewPtrMetadataRequest()
	for _, topic := range topics {
		request.Topics = append(request.Topics, kmsg.MetadataRequestTopic{Topic: &topic})
	}
	response, err := request.RequestWith(ctx, client)
	if err != nil {
		return Identity{}, fmt.Errorf("reach Kafka: %w", err)
	}
	identity := Identity{ClusterID: text(response.ClusterID), TopicIDs: map[string]TopicID{}}
	for _, topic := range response.Topics {
		switch err := kerr.ErrorForCode(topic.ErrorCode); {
		case err == nil:
			identity.TopicIDs[text(topic.Topic)] = topic.TopicID
		case !errors.Is(err, kerr.UnknownTopicOrPartition):
			return Identity{}, fmt.Errorf("describe topic %q: %w", text(topic.Topic), err)
		}
	}
	return identity, nil
}

func text(nullable *string) string {
	if nullable == nil {
		return ""
	}
	return *nullable
}

const (
	// FramingBytes is at least what Kafka adds to a lone record in a batch.
	FramingBytes = 128
	// MinMessageBytes holds a dead letter that has only its error headers.
	MinMessageBytes = 2 << 10
)

// A Topic is a topic to write.
type Topic struct {
	Name string
	// MaxBytes is the size of the largest batch of records that it takes.
	MaxBytes   int
	Partitions int
}
