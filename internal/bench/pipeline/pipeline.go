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
	// Screening adds a subject with a fuller mapping, a window and alerts.
	Screening bool
	// Queries, unless it is 0, adds a subject that answers so many a second.
	Queries int
	// Edges are sent first, untimed. Then Backlog records appear at once, and
	// then Rate records a second are sent for Duration.
	Edges, Backlog, Rate int
	Duration             time.Duration
}

func (o *Options) paced() int { return int(float64(o.Rate) * o.Duration.Seconds()) }

// A Measurement is the speed of one subject in one format.
type Measurement struct {
	Format schemas.Format `json:"format"`
	// Subject is "copy", the service's setting of emit, "screening" or "queries".
	Subject          string  `json:"subject"`
	RecordsPerSecond float64 `json:"records_per_second"`
	ShareOfCopy      float64 `json:"share_of_copy"`
	// ShareOfPlain compares screening and queries with the first setting of emit, which they share.
	ShareOfPlain float64 `json:"share_of_plain,omitempty"`
	P50Millis    float64 `json:"p50_ms"`
	P99Millis    float64 `json:"p99_ms"`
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

func (b *bench) measureFormat(ctx context.Context, format schemas.Format, log *slog.Logger) (measured []Measurement, err error) {
	var payments *payments
	for _, subject := range b.subjects() {
		if timed := subject == screeningSubject; payments == nil || timed {
			if payments, err = encodePayments(ctx, format, b.registryURL, b.Edges+b.Backlog+b.paced(), timed); err != nil {
				return nil, err
			}
		}
		log.Info("measuring", "format", format, "subject", subject)
		measured = append(measured, Measurement{Format: format, Subject: subject})
		m := &measured[len(measured)-1]
		t := &trial{bench: b, Measurement: m, payments: payments, name: "hopstream-bench-" + strings.ToLower(rand.Text()[:8])}
		if err := t.run(ctx); err != nil {
			return nil, fmt.Errorf("measure %s, %s: %w", format, subject, err)
		}
		if m.ShareOfCopy = m.RecordsPerSecond / measured[0].RecordsPerSecond; t.isVariant() {
			m.ShareOfPlain = m.RecordsPerSecond / measured[1].RecordsPerSecond
		}
		log.Info("measured", "records_per_second", int(m.RecordsPerSecond), "p50_ms", m.P50Millis, "p99_ms", m.P99Millis)
	}
	return measured, nil
}

// subjects ends with screening, which has payments of its own.
func (o *Options) subjects() []string {
	subjects := []string{copySubject}
	for _, emit := range o.Emits {
		subjects = append(subjects, string(emit))
	}
	if o.Queries > 0 {
		subjects = append(subjects, queriesSubject)
	}
	if o.Screening {
		subjects = append(subjects, screeningSubject)
	}
	return subjects
}
