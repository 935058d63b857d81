package main

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/schemas"
)

func TestWholeCommittedVersionsUpToAGap(t *testing.T) {
	must := servicetest.Must
	cluster, err := embedded.Start()
	must(t, err)
	defer cluster.Close()
	must(t, cluster.CreateTopic("results", 1))
	writer, err := kgo.NewClient(kgo.SeedBrokers(cluster.Brokers()...), kgo.TransactionalID("t"), kgo.DefaultProduceTopic("results"))
	must(t, err)
	defer writer.Close()
	write := func(end kgo.TransactionEndTry, version, previous engine.Version, parts int) {
		must(t, writer.BeginTransaction())
		for part := range parts {
			result := schemas.Result{Version: version, Previous: previous, Part: part + 1, Parts: parts, Changes: make([]engine.Change, 1)}
			must(t, writer.ProduceSync(t.Context(), kgo.SliceRecord(encode.AppendResultJSON(nil, &result))).FirstErr())
		}
		must(t, writer.EndTransaction(t.Context(), end))
	}
	write(kgo.TryAbort, 1, 0, 1)
	write(kgo.TryCommit, 1, 0, 3)
	write(kgo.TryCommit, 5, 1, 1)
	write(kgo.TryCommit, 7, 6, 1)

	var got []string
	err = consume(t.Context(), cluster.Brokers()[0], "results", func(version engine.Version, changes []engine.Change) error {
		got = append(got, fmt.Sprintf("%d has %d", version, len(changes)))
		return nil
	})
	if !slices.Equal(got, []string{"1 has 3", "5 has 1"}) || !strings.Contains(err.Error(), "version 7 follows 6") {
		t.Errorf("got %q and %v", got, err)
	}
}
