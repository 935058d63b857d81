package inputtest

import (
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
)

// Embed points a configuration at a new embedded cluster, and creates its input topics.
func Embed(tb testing.TB, cfg *config.Config, partitions int) *embedded.Cluster {
	tb.Helper()
	cluster, err := embedded.Start()
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(cluster.Close)
	cfg.Kafka.Brokers, cfg.SchemaRegistry.URL = cluster.Brokers(), cluster.RegistryURL()
	for _, topic := range cfg.InputTopics() {
		if err := cluster.CreateTopic(topic, partitions); err != nil {
			tb.Fatal(err)
		}
	}
	return cluster
}

// Produce publishes records to the partitions that they name.
func Produce(tb testing.TB, cfg *config.Config, records ...*kgo.Record) {
	tb.Helper()
	client, err := kgo.NewClient(kgo.SeedBrokers(cfg.Kafka.Brokers...), kgo.RecordPartitioner(kgo.ManualPartitioner()))
	if err != nil {
		tb.Fatal(err)
	}
	defer client.Close()
	if err := client.ProduceSync(tb.Context(), records...).FirstErr(); err != nil {
		tb.Fatal(err)
	}
}
