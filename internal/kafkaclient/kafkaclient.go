// Package kafkaclient turns the configuration's kafka section into clients, and
// says which of its settings is at fault when they cannot connect.
package kafkaclient

import (
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
)

// New returns a client that has not connected yet. The brokers know it by its role.
func New(cfg config.Kafka, role string, options ...kgo.Opt) (*kgo.Client, error) {
	client, err := kgo.NewClient(slices.Concat(cfg.ClientOptions(), []kgo.Opt{
		kgo.ClientID("hopstream-" + role),
		// The default of 5 s would be the pause after every change of leader.
		kgo.MetadataMinAge(250 * time.Millisecond),
		// Otherwise Close waits to push a last report to the broker.
		kgo.DisableClientMetrics(),
		// A proxy hangs up for a broker that is down. By default that is taken
		// for a mistake about TLS, and no other broker is tried.
		kgo.AlwaysRetryEOF(),
		// After a hang-up, a commit is resent to the same coordinator until the
		// metadata no longer lists that broker. By default that takes 5 minutes.
		kgo.MetadataMaxAge(5 * time.Second),
	}, options)...)
	if err != nil {
		return nil, kafka.Stopf("%w; check the kafka section of the configuration", err)
	}
	return client, nil
}
