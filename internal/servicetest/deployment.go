// Package servicetest feeds a deployment of the service, and judges it from its
// topics alone, as a user could.
package servicetest

import (
	"crypto/rand"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kfake"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/kafka"
)

// BrokersVariable names, separated by commas, brokers that were started for the
// tests. They must allow a session time-out of a second.
const BrokersVariable = "HOPSTREAM_TEST_BROKERS"

// Patience is how long a test waits for anything. Only a failing test takes that long.
const Patience = 90 * time.Second

// A Deployment is a name of its own on a cluster, with one input topic of native updates.
type Deployment struct {
	Name, Input string
	// Settings are the configuration's top-level keys, with their values in YAML.
	Settings map[string]string
	// Embedded is nil on the brokers of BrokersVariable.
	Embedded *embedded.Cluster
	Admin    *kadm.Client

	t          *testing.T
	brokers    []string
	client     *kgo.Client
	partitions int
	workload   workload
}

// New returns a deployment on the brokers of BrokersVariable, or else on an embedded one.
func New(t *testing.T, partitions int) *Deployment {
	t.Helper()
	if brokers := os.Getenv(BrokersVariable); brokers != "" {
		return newDeployment(t, strings.Split(brokers, ","), partitions)
	}
	return NewEmbedded(t, partitions)
}

// NewEmbedded returns a deployment on an embedded cluster, where faults can be injected.
func NewEmbedded(t *testing.T, partitions int, opts ...kfake.Opt) *Deployment {
	t.Helper()
	cluster, err := embedded.Start(opts...)
	Must(t, err)
	t.Cleanup(cluster.Close)
	d := newDeployment(t, cluster.Brokers(), partitions)
	d.Embedded = cluster
	d.Settings["schema_registry"] = fmt.Sprintf("{url: %q}", cluster.RegistryURL())
	return d
}

func newDeployment(t *testing.T, brokers []string, partitions int) *Deployment {
	t.Helper()
	name := "test-" + strings.ToLower(rand.Text()[:8])
	d := &Deployment{Name: name, Input: name + ".updates", t: t, brokers: brokers, partitions: partitions, workload: newWorkload()}
	d.Settings = map[string]string{
		"name":   name,
		"http":   `{listen: "127.0.0.1:0"}`,
		"inputs": fmt.Sprintf("[{topic: %s}]", d.Input),
		"sets":   "{watchlist: [v0, v1]}",
		"analyses": `[{name: hops, algorithm: bfs, roots: watchlist}, {name: cost, algorithm: sssp, roots: watchlist},
  {name: width, algorithm: sswp, roots: watchlist}, {name: rings, algorithm: wcc}]`,
	}
	d.SetSessionTimeout(30 * time.Second)
	var err error
	d.client, err = d.Dial("test")
	Must(t, err)
	t.Cleanup(d.client.Close)
	d.Admin = kadm.NewClient(d.client)
	d.CreateTopic(d.Input, partitions, nil)
	return d
}

// SetSessionTimeout sets how long a killed member keeps the ownership.
func (d *Deployment) SetSessionTimeout(timeout time.Duration) {
	d.Settings["kafka"] = fmt.Sprintf(`{brokers: ["%s"], session_timeout: %v}`, strings.Join(d.brokers, `", "`), timeout)
}

// YAML returns the configuration of a member.
func (d *Deployment) YAML(dataDir string) []byte {
	text := fmt.Appendf(nil, "data_dir: %q\n", dataDir)
	for key, value := range d.Settings {
		text = fmt.Appendf(text, "%s: %s\n", key, value)
	}
	return text
}

// Config returns YAML, parsed.
func (d *Deployment) Config(dataDir string) *config.Config {
	d.t.Helper()
	cfg, err := config.Parse("test.yaml", d.YAML(dataDir))
	Must(d.t, err)
	return cfg
}

// Dial returns a new client of the cluster. It writes to the partition that a record names.
func (d *Deployment) Dial(_ string, opts ...kgo.Opt) (*kgo.Client, error) {
	return kgo.NewClient(append([]kgo.Opt{
		kgo.SeedBrokers(d.brokers...), kgo.RecordPartitioner(kgo.ManualPartitioner()),
		kgo.MetadataMinAge(10 * time.Millisecond), kgo.ProducerLinger(0), kgo.DisableClientMetrics(),
	}, opts...)...)
}

// CreateTopic creates a topic, and waits until it is served.
func (d *Deployment) CreateTopic(topic string, partitions int, settings map[string]*string) {
	d.t.Helper()
	_, err := d.Admin.CreateTopic(d.t.Context(), int32(partitions), -1, settings, topic)
	Must(d.t, err)
	d.awaitPartitions(topic, partitions)
}

// AddPartitions grows the input topic. Later updates go to the new partitions too.
func (d *Deployment) AddPartitions(count int) {
	d.t.Helper()
	d.partitions += count
	responses, err := d.Admin.UpdatePartitions(d.t.Context(), d.partitions, d.Input)
	Must(d.t, err)
	Must(d.t, responses.Error())
	d.awaitPartitions(d.Input, d.partitions)
	d.client.PurgeTopicsFromProducing(d.Input)
}

func (d *Deployment) awaitPartitions(topic string, count int) {
	d.t.Helper()
	Eventually(d.t, "the partitions of "+topic, func() bool {
		spans, err := kafka.Spans(d.t.Context(), d.client, topic)
		return err == nil && len(spans[topic]) == count
	})
}

// Lag returns how many of the input's offsets the group has not committed.
func (d *Deployment) Lag() (lag int64, err error) {
	spans, err := kafka.Spans(d.t.Context(), d.client, d.Input)
	if err != nil {
		return 0, err
	}
	committed, err := d.Admin.FetchOffsets(d.t.Context(), d.Name)
	for partition, span := range spans[d.Input] {
		lag += span.End - committed[d.Input][partition].At
	}
	return lag, err
}

// AwaitNoLag waits until the group has committed all of the input.
func (d *Deployment) AwaitNoLag() {
	d.t.Helper()
	Eventually(d.t, "the group's lag to be 0", func() bool {
		lag, err := d.Lag()
		return err == nil && lag == 0
	})
}

// Eventually waits for a condition.
func Eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	tick, deadline := time.Tick(10*time.Millisecond), time.After(Patience)
	for !condition() {
		select {
		case <-tick:
		case <-deadline:
			t.Fatalf("waited %v for %s", Patience, what)
		}
	}
}

// Must ends the test on an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
