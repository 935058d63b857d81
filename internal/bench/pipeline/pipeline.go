// Package pipeline measures the service from outside, beside the limit that
// Kafka sets: a transactional copy loop that does no analysis.
package pipeline

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/schemas"
)

const partitions = 12

// Options describe a run.
type Options struct {
	// Binary is hopstream. The service and the copy loop run as processes of their own.
	Binary string
	// Brokers is empty for the embedded broker.
	Brokers   []string
	Algorithm string
	Formats   []schemas.Format
	Emits     []config.Emit
	// Edges are sent first, untimed. Then Backlog records appear at once, and
	// then Rate records a second are sent for Duration.
	Edges, Backlog, Rate int
	Duration             time.Duration
}

func (o *Options) paced() int { return int(float64(o.Rate) * o.Duration.Seconds()) }

// A Measurement is the speed of one subject in one format.
type Measurement struct {
	Format schemas.Format `json:"format"`
	// Subject is "copy", or the service's setting of emit.
	Subject          string  `json:"subject"`
	RecordsPerSecond float64 `json:"records_per_second"`
	ShareOfCopy      float64 `json:"share_of_copy"`
	P50Millis        float64 `json:"p50_ms"`
	P99Millis        float64 `json:"p99_ms"`
}

// A bench is what the trials of a run share.
type bench struct {
	Options
	registryURL string
	admin       *kadm.Client
}

// Run measures, for each format, the copy loop and then the service with each
// setting of emit. It deletes the topics and groups that it makes.
func Run(ctx context.Context, options Options, log *slog.Logger) ([]Measurement, error) {
	cluster, err := embedded.Start() // with other brokers, for its registry
	if err != nil {
		return nil, err
	}
	defer cluster.Close()
	b := &bench{Options: options, registryURL: cluster.RegistryURL()}
	if len(b.Brokers) == 0 {
		b.Brokers = cluster.Brokers()
	}
	client, err := kafkaclient.Connect(ctx, config.Kafka{Brokers: b.Brokers})
	if err != nil {
		return nil, err
	}
	defer client.Close()
	b.admin = kadm.NewClient(client.Client)

	var all []Measurement
	for _, format := range b.Formats {
		measured, err := b.measureFormat(ctx, format, log)
		if err != nil {
			return nil, err
		}
		all = append(all, measured...)
	}
	return all, nil
}

func (b *bench) measureFormat(ctx context.Context, format schemas.Format, log *slog.Logger) ([]Measurement, error) {
	payments, err := encodePayments(ctx, format, b.registryURL, b.Edges+b.Backlog+b.paced())
	if err != nil {
		return nil, err
	}
	measured := []Measurement{{Format: format, Subject: copySubject}}
	for _, emit := range b.Emits {
		measured = append(measured, Measurement{Format: format, Subject: string(emit)})
	}
	for i := range measured {
		m := &measured[i]
		log.Info("measuring", "format", format, "subject", m.Subject)
		t := &trial{bench: b, Measurement: m, payments: payments, name: "hopstream-bench-" + strings.ToLower(rand.Text()[:8])}
		if err := t.run(ctx); err != nil {
			return nil, fmt.Errorf("measure %s, %s: %w", format, m.Subject, err)
		}
		m.ShareOfCopy = m.RecordsPerSecond / measured[0].RecordsPerSecond
	}
	return measured, nil
}
