package embedded_test

import (
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/embedded"
)

func TestServesClientsOnLoopback(t *testing.T) {
	cluster, err := embedded.Start()
	if err != nil {
		t.Fatal(err)
	}
	defer cluster.Close()
	for _, address := range append(cluster.Brokers(), cluster.RegistryURL()) {
		if !strings.Contains(address, "127.0.0.1:") {
			t.Errorf("listens on %s, want loopback", address)
		}
	}

	if err := cluster.CreateTopic("payments", 3); err != nil {
		t.Fatal(err)
	}
	if err := cluster.CreateTopic("payments", 3); err == nil {
		t.Error("created one topic twice")
	}
	client, err := kgo.NewClient(kgo.SeedBrokers(cluster.Brokers()...))
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	topics, err := kadm.NewClient(client).ListTopics(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if got := len(topics["payments"].Partitions); got != 3 {
		t.Errorf("a client sees %d partitions, want 3", got)
	}
}
