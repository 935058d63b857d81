package pipeline

import (
	"fmt"
	"log/slog"
	"maps"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/servicetest"
)

// A readCounter counts the records of a topic that a member's clients fetch.
type readCounter struct {
	topic string
	atomic.Int64
}

func (c *readCounter) OnFetchRecordBuffered(record *kgo.Record) {
	c.Add(int64(oneIf(record.Topic == c.topic)))
}

// withStaleValues returns a deployment whose values topic has an analysis that is
// gone, in all but one of its partitions.
func withStaleValues(t *testing.T) *servicetest.Deployment {
	t.Helper()
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["output"] = "{values: true}"
	d.CreateTopic(d.Name+".values", 3, map[string]*string{"cleanup.policy": new("compact")})
	for partition := range int32(2) {
		d.SendInTransaction(kgo.TryCommit, &kgo.Record{Topic: d.Name + ".values", Partition: partition, Key: fmt.Append(nil, "gone/v", partition), Value: []byte("{}")})
	}
	return d
}

func TestStaleValuesAreDroppedFromEveryPartition(t *testing.T) {
	t.Parallel()
	d := withStaleValues(t)
	reads := &readCounter{topic: d.Name + ".values"}
	start(t, d, Options{Client: []kgo.Opt{kgo.WithHooks(reads)}}).stop()
	dropped := map[string]bool{}
	for _, record := range d.Read(reads.topic) {
		if record.Value == nil {
			dropped[string(record.Key)] = true
		}
	}
	if !maps.Equal(dropped, map[string]bool{"gone/v0": true, "gone/v1": true}) || reads.Load() == 0 {
		t.Errorf("dropped %v, after reading %d records with the service's own options", dropped, reads.Load())
	}
}

func TestAValueThatCannotBeReadIsNotTakenForAFreshOne(t *testing.T) {
	t.Parallel()
	d := withStaleValues(t)
	s, err := newService(d.Config("data"), slog.New(slog.DiscardHandler), Options{})
	must(t, err)
	defer s.close()
	graph, err := engine.New(s.engineConfig(config.Definition{Analyses: []config.Analysis{{Name: "gone", Algorithm: "wcc"}}}))
	must(t, err)
	defer graph.Close()
	reader := graph.NewReader()
	defer reader.Close()

	a := applier{term: newTerm(&replica{service: s}), version: graph.Version() + 1}
	_, want := reader.Value(a.version, "gone", "v0")
	if err := a.dropStaleValues(t.Context(), reader); err == nil || !strings.HasSuffix(err.Error(), want.Error()) {
		t.Errorf("got %v, want %v", err, want)
	}
}
