package pipeline

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

const startAnew = "start a new deployment under another name with an empty data_dir"

// checkIdentity refuses state that was built on another cluster or other topics.
func (s *service) checkIdentity(stored *store.Deployment, c *cluster) error {
	if stored == nil {
		return nil
	}
	if stored.ClusterID != c.ClusterID {
		return kafka.Stopf("the state was built on Kafka cluster %q, but the brokers are of cluster %q; correct kafka.brokers, or %s",
			stored.ClusterID, c.ClusterID, startAnew)
	}
	if _, ours := stored.TopicIDs[s.cfg.ChangelogTopic()]; !ours {
		return kafka.Stopf("data directory %q holds the state of a deployment that is not named %q; correct the name, or choose an empty data_dir",
			s.cfg.DataDir, s.cfg.Name)
	}
	for _, topic := range slices.Sorted(maps.Keys(c.TopicIDs)) {
		if was, known := stored.TopicIDs[topic]; known && was != c.TopicIDs[topic].String() {
			return kafka.Stopf("topic %q was deleted and created again (its id was %s, and is %s), so the state no longer matches its records; %s",
				topic, was, c.TopicIDs[topic], startAnew)
		}
	}
	return nil
}

// checkAnalyses refuses a change that would make the results written so far wrong.
func checkAnalyses(stored, configured *store.Deployment) error {
	if stored == nil || slices.Equal(stored.Analyses, configured.Analyses) {
		return nil
	}
	return kafka.Stopf("the results so far are of the analyses %q, but the configuration has %q; put the analyses back, or %s",
		describe(stored.Analyses), describe(configured.Analyses), startAnew)
}

func describe(analyses []store.Analysis) string {
	var descriptions []string
	for _, a := range analyses {
		description := a.Name + ": " + a.Algorithm
		if a.Roots != "" {
			description += " from " + a.Roots
		}
		descriptions = append(descriptions, description)
	}
	return strings.Join(descriptions, ", ")
}

// groupOffsets is only a witness. Offsets expire, so their absence proves nothing.
func (s *service) groupOffsets(ctx context.Context, client *kgo.Client) (kadm.OffsetResponses, error) {
	offsets, err := kadm.NewClient(client).FetchOffsets(ctx, s.cfg.Name)
	if err != nil && !errors.Is(err, kerr.GroupIDNotFound) {
		return nil, fmt.Errorf("fetch the offsets of group %q: %w", s.cfg.Name, err)
	}
	return offsets, nil
}

// checkGroupOffsets refuses a changelog that accounts for less than the group
// has committed. The two are written together.
func (s *service) checkGroupOffsets(group kadm.OffsetResponses, state *store.State) error {
	logged := s.inputOffsets(state.Positions)
	for _, o := range group.Sorted() {
		at, known := logged[o.Topic][o.Partition]
		switch _, input := s.cfg.Input(o.Topic); {
		case !input || o.At < 0:
		case state.Seq == 0:
			return kafka.Stopf("group %q has committed offsets, but topic %q is empty, so the graph that they belong to is gone; %s",
				s.cfg.Name, s.cfg.ChangelogTopic(), startAnew)
		case !known || o.At > at.Offset:
			return kafka.Stopf("group %q is at offset %d of topic %q partition %d, but topic %q accounts only for offset %d; "+
				"if the group's offsets were moved by hand, delete them; if the changelog has lost its end, %s",
				s.cfg.Name, o.At, o.Topic, o.Partition, s.cfg.ChangelogTopic(), at.Offset, startAnew)
		}
	}
	return nil
}

// checkNoResults refuses to count from version 1 a second time.
func (s *service) checkNoResults(ctx context.Context) error {
	for _, err := range kafka.ReadToEnd(ctx, s.dial, s.cfg.ResultsTopic(), kafka.FromStart) {
		if err != nil {
			return err
		}
		return kafka.Stopf("topic %q has results, but topic %q is empty, so the graph that they belong to is gone; %s",
			s.cfg.ResultsTopic(), s.cfg.ChangelogTopic(), startAnew)
	}
	return nil
}
