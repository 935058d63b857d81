package pipeline

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/producer"
)

// A cluster is Kafka as it was found at one moment.
type cluster struct {
	kafka.Identity
	output producer.Topics
}

// surveyCluster insists on the input topics, and creates our own if they are missing.
func (s *service) surveyCluster(ctx context.Context) (*cluster, error) {
	client, err := s.dial("admin")
	if err != nil {
		return nil, err
	}
	defer client.Close()

	c := &cluster{}
	if _, missing, err := identify(ctx, client, s.cfg.InputTopics()); err != nil {
		return nil, err
	} else if missing != "" {
		return nil, kafka.Stopf("input topic %q does not exist; create it, or correct its name under inputs", missing)
	}
	if c.output, err = producer.EnsureTopics(ctx, client, s.cfg.ResultsTopic(), s.cfg.DeadLettersTopic(), s.cfg.ChangelogTopic()); err != nil {
		return nil, err
	}
	// Dead letters are not state: an operator may delete their topic to be rid of them.
	var missing string
	c.Identity, missing, err = identify(ctx, client, append(s.cfg.InputTopics(), s.cfg.ResultsTopic(), s.cfg.ChangelogTopic()))
	if err == nil && missing != "" {
		err = fmt.Errorf("the cluster does not know topic %q", missing)
	}
	return c, err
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

// deployment describes what runs now. It keeps the ids of inputs that an earlier
// configuration had, as their positions are kept too.
func (s *service) deployment(c *cluster, earlier *store.Deployment) *store.Deployment {
	d := &store.Deployment{ClusterID: c.ClusterID, TopicIDs: map[string]string{}}
	if earlier != nil {
		maps.Copy(d.TopicIDs, earlier.TopicIDs)
	}
	for topic, id := range c.TopicIDs {
		d.TopicIDs[topic] = id.String()
	}
	for _, a := range s.cfg.Analyses {
		d.Analyses = append(d.Analyses, store.Analysis{Name: a.Name, Algorithm: a.Algorithm, Roots: a.Roots})
	}
	slices.SortFunc(d.Analyses, func(a, b store.Analysis) int { return strings.Compare(a.Name, b.Name) })
	return d
}

func (c *cluster) topicIDs() map[string][16]byte {
	ids := map[string][16]byte{}
	for topic, id := range c.TopicIDs {
		ids[topic] = id
	}
	return ids
}
