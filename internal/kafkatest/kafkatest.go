// Package kafkatest runs Apache Kafka in KRaft mode on loopback.
//
// It needs java, and the folder of jars that `make kafka-libs` prints. A test
// that calls [Start] is skipped without them, and `make test-kafka` runs it if
// it is in any package under e2e/.
package kafkatest

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"golang.org/x/sync/errgroup"
)

// LibsVariable names the folder of Kafka's jars.
const LibsVariable = "HOPSTREAM_KAFKA_LIBS"

// Plaintext is the listener that every broker has. Brokers reach each other
// through it, as User:ANONYMOUS, which is a super user.
const Plaintext = "PLAINTEXT"

// patience bounds a start, which takes seconds on an idle machine.
const patience = 4 * time.Minute

// Options describe a cluster. The zero value is one broker.
type Options struct {
	// Brokers is the number of nodes. Each is a controller too. Topics have up to
	// three replicas by default, and survive the loss of one of three.
	Brokers int
	// TransactionVersion is the feature level of transaction.version; 0 means 2.
	TransactionVersion int
	// Listeners are further listeners, by name, with their security protocols.
	Listeners map[string]string
	// Advertise, if set, returns the address that clients are told for one of Listeners.
	Advertise func(listener, address string) string
	// Properties add to and override each node's server.properties.
	Properties map[string]string
	// FormatArgs are added to `kafka-storage format`, such as --add-scram.
	FormatArgs []string
	// Fast trades a quick start and a small heap for speed once warm.
	Fast bool
}

// A Cluster is a running Apache Kafka.
type Cluster struct {
	// Nodes holds the node with id n at index n-1.
	Nodes []*Node

	dir string
}

// Require skips a test unless Apache Kafka is at hand.
func Require(t testing.TB) {
	t.Helper()
	if os.Getenv(LibsVariable) == "" {
		t.Skip("needs Apache Kafka: run make test-kafka")
	}
}

// Start returns a cluster that lasts as long as a test.
func Start(t testing.TB, options Options) *Cluster {
	t.Helper()
	Require(t)
	c, err := Launch(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c
}

// Launch returns a cluster once all its brokers serve. The caller closes it.
func Launch(ctx context.Context, options Options) (*Cluster, error) {
	libs := os.Getenv(LibsVariable)
	if libs == "" {
		return nil, errors.New(LibsVariable + " is not set: make kafka-libs prints it")
	}
	dir, err := os.MkdirTemp("", "hopstream-kafka-")
	if err != nil {
		return nil, err
	}
	c := &Cluster{dir: dir}
	if err := c.launch(ctx, libs, options); err != nil {
		c.Close()
		return nil, fmt.Errorf("start Apache Kafka: %w", err)
	}
	return c, nil
}

func (c *Cluster) launch(ctx context.Context, libs string, options Options) error {
	for id := range max(options.Brokers, 1) {
		node, err := newNode(int32(id+1), c.dir, libs, options)
		if err != nil {
			return err
		}
		c.Nodes = append(c.Nodes, node)
	}
	clusterID := rand.Text()[:21] + "A" // 16 bytes in base64
	var nodes errgroup.Group
	for _, node := range c.Nodes {
		nodes.Go(func() error {
			if err := node.format(clusterID, properties(node, c.Nodes, options), options); err != nil {
				return err
			}
			return node.Start()
		})
	}
	if err := nodes.Wait(); err != nil {
		return err
	}
	return c.Await(ctx)
}

// Brokers returns the addresses to give a Kafka client.
func (c *Cluster) Brokers() []string { return c.Addresses(Plaintext) }

// Addresses returns what the brokers advertise for a listener.
func (c *Cluster) Addresses(listener string) []string {
	addresses := make([]string, len(c.Nodes))
	for i, node := range c.Nodes {
		addresses[i] = node.advertised[listener]
	}
	return addresses
}

// Await waits until every broker serves and knows all the others.
func (c *Cluster) Await(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	tick := time.Tick(100 * time.Millisecond)
	for _, node := range c.Nodes {
		for node.brokersKnown(ctx) < len(c.Nodes) {
			if node.process.Exited() || ctx.Err() != nil {
				return fmt.Errorf("node %d did not come up; its log ends:\n%s", node.ID, node.Log())
			}
			<-tick
		}
	}
	return nil
}

func (n *Node) brokersKnown(ctx context.Context) int {
	ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
	defer cancel()
	client, err := kgo.NewClient(kgo.SeedBrokers(n.bound[Plaintext]), kgo.RequestRetries(0))
	if err != nil {
		return 0
	}
	defer client.Close()
	metadata, _ := kadm.NewClient(client).BrokerMetadata(ctx) // an error leaves it empty
	return len(metadata.Brokers)
}

// Close kills the nodes and removes their data.
func (c *Cluster) Close() {
	for _, node := range c.Nodes {
		node.Kill()
	}
	_ = os.RemoveAll(c.dir) // a temporary folder
}
