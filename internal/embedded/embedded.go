// Package embedded runs a Kafka broker and a schema registry inside the
// process, on loopback, for the demo, benchmarks and tests. Both keep
// everything in memory.
package embedded

import (
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/sr/srfake"
)

// minSessionTimeout is far below Kafka's six seconds, so that a test need not
// wait that long for a killed member to leave its group.
const minSessionTimeout = 100 * time.Millisecond

// A Cluster is one broker and one registry.
type Cluster struct {
	kafka    *kfake.Cluster
	registry *srfake.Registry
}

// Start starts a cluster on free ports. The options override its defaults.
func Start(opts ...kfake.Opt) (*Cluster, error) {
	defaults := []kfake.Opt{
		kfake.NumBrokers(1), kfake.GroupMinSessionTimeout(minSessionTimeout),
		// A segment is one slice. Growing a large one would stall the broker for 100 ms.
		kfake.BrokerConfigs(map[string]string{"log.segment.bytes": "1048576"}),
	}
	kafka, err := kfake.NewCluster(append(defaults, opts...)...)
	if err != nil {
		return nil, fmt.Errorf("start the embedded broker: %w", err)
	}
	return &Cluster{kafka: kafka, registry: srfake.New()}, nil
}

// Brokers returns the addresses to give a Kafka client.
func (c *Cluster) Brokers() []string { return c.kafka.ListenAddrs() }

// RegistryURL returns the address of the schema registry.
func (c *Cluster) RegistryURL() string { return c.registry.URL() }

// CreateTopic creates a topic with the broker's default settings.
func (c *Cluster) CreateTopic(name string, partitions int) error {
	if err := c.kafka.CreateTopic(name, int32(partitions), nil); err != nil {
		return fmt.Errorf("create topic %q: %w", name, err)
	}
	return nil
}

// Kafka returns the broker itself, to inspect it or to inject faults.
func (c *Cluster) Kafka() *kfake.Cluster { return c.kafka }

// Registry returns the registry itself, to inspect it or to inject faults.
func (c *Cluster) Registry() *srfake.Registry { return c.registry }

// Close stops both servers and drops what they hold.
func (c *Cluster) Close() {
	c.kafka.Close()
	c.registry.Close()
}
