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
	// Rounds is how often each subject is measured. Each figure is their median.
	Rounds int
	// Profiles, if set, is a folder for a CPU profile of each service on its backlog.
	Profiles string
}

func (o *Options) paced() int { return int(float64(o.Rate) * o.Duration.Seconds()) }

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

// measureFormat gives each subject a turn in every round, so that all meet the
// same broker and the same noise.
func (b *bench) measureFormat(ctx context.Context, format schemas.Format, log *slog.Logger) (medians []Measurement, err error) {
	count := b.Edges + b.Backlog + b.paced()
	plain, err := encodePayments(ctx, format, b.registryURL, count, false)
	var timed *payments
	if err == nil && b.Screening {
		timed, err = encodePayments(ctx, format, b.registryURL, count, true)
	}
	rounds := make([][]Measurement, b.Rounds)
	for i := 0; i < b.Rounds && err == nil; i++ {
		rounds[i], err = b.measureRound(ctx, format, plain, timed, log.With("format", format, "round", i+1))
	}
	if err != nil {
		return nil, err
	}
	for i := range b.subjects() {
		medians = append(medians, medianOf(rounds, i))
	}
	return medians, nil
}

func (b *bench) measureRound(ctx context.Context, format schemas.Format, plain, timed *payments, log *slog.Logger) ([]Measurement, error) {
	measured := make([]Measurement, len(b.subjects()))
	for i, subject := range b.subjects() {
		log.Info("measuring", "subject", subject)
		m := &measured[i]
		m.Format, m.Subject = format, subject
		t := &trial{bench: b, Measurement: m, payments: plain, name: "hopstream-bench-" + strings.ToLower(rand.Text()[:8])}
		if subject == screeningSubject {
			t.payments = timed
		}
		if err := t.run(ctx); err != nil {
			return nil, fmt.Errorf("measure %s, %s: %w", format, subject, err)
		}
		if m.ShareOfCopy = m.RecordsPerSecond / measured[0].RecordsPerSecond; t.isVariant() {
			m.ShareOfPlain = m.RecordsPerSecond / measured[1].RecordsPerSecond
		}
		log.Info("measured", "subject", subject, "records_per_second", int(m.RecordsPerSecond), "p50_ms", m.P50Millis, "p99_ms", m.P99Millis)
	}
	return measured, nil
}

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
