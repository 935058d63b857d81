package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/alitto/pond/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/consumer"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/cluster"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/outbox"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/store"
)

// A service is what all parts of a member share.
type service struct {
	cfg     *config.Config
	log     *slog.Logger
	opts    Options
	limits  limits
	metrics *metrics
	disk    store.FS
	view    sharedView
	pulse   pulse
	// halt stops the service gracefully, and makes it return a Stop.
	halt context.CancelCauseFunc

	registry *registry.Client // nil if none is configured
	decoders map[string]*ingest.Decoder
	encoders outbox.Encoders
	pool     pond.Pool

	group      atomic.Pointer[consumer.Group]
	owning     atomic.Bool  // a term has made its first commit, and has not ended
	marked     atomic.Bool  // the configured sets have been marked, and that is committed
	failing    atomic.Int32 // how many operations are being retried
	stalled    chan struct{}
	handshakes kafkaclient.Handshakes
	// committing is when the commit in flight began, or nil.
	committing atomic.Pointer[time.Time]
}

func newService(cfg *config.Config, log *slog.Logger, opts Options) (s *service, err error) {
	s = &service{
		cfg: cfg, log: log, opts: opts, limits: *cmp.Or(opts.limits, &defaultLimits),
		decoders: map[string]*ingest.Decoder{}, stalled: make(chan struct{}, 1),
	}
	s.handshakes.Log = log
	s.disk = watchedDisk{watchdog{s.limits.stall, s.stalled}, opts.Disk}
	if s.registry, err = cfg.NewRegistry(); err != nil {
		return nil, err
	}
	for _, input := range cfg.Inputs {
		if s.decoders[input.Topic], err = cfg.NewDecoder(input, s.registry); err != nil {
			return nil, fmt.Errorf("input %q: %w", input.Topic, err)
		}
	}
	s.view.View = view.New(cfg)
	s.metrics = newMetrics(opts.Metrics, s)
	s.measureMember()
	s.pool = pond.NewPool(runtime.GOMAXPROCS(0), pond.WithoutPanicRecovery())
	return s, nil
}

func (s *service) close() { s.pool.StopAndWait() }

// prepare checks that Kafka can be worked with.
func (s *service) prepare(ctx context.Context) error {
	found, err := cluster.Survey(ctx, s.cfg, s.dial)
	if err != nil {
		return err
	}
	for _, warning := range found.Warnings {
		s.log.Warn("a broker's failure could lose what was committed", "detail", warning)
	}
	if results := found.Output.Results; results.MaxBytes < outbox.SafeResultBytes {
		s.log.Warn("a change with very long vertex ids would not fit the results topic, and would stop the service; raise its max.message.bytes",
			"topic", results.Name, "limit", results.MaxBytes, "safe", outbox.SafeResultBytes)
	}
	return nil
}

func (s *service) dial(role string, opts ...kgo.Opt) (*kgo.Client, error) {
	observed := []kgo.Opt{kgo.WithLogger(kafka.Logger(s.log.With("client", role))), kgo.WithHooks(s.metrics.forClient(), &s.handshakes)}
	return kafkaclient.New(s.cfg.Kafka, role, slices.Concat(observed, opts, s.opts.Client)...)
}

// warnOfBareCredentials passes over SCRAM, which never sends the password.
func (s *service) warnOfBareCredentials() {
	if k := s.cfg.Kafka; k.TLS == nil && k.SASL != nil && !strings.HasPrefix(k.SASL.Name(), "SCRAM") {
		s.log.Warn("the credentials for Kafka travel in the clear; set kafka.tls", "mechanism", k.SASL.Name())
	}
}

// retry calls op until it succeeds, its error is a Stop, or ctx ends.
func (s *service) retry(ctx context.Context, operation string, op func(context.Context) error) error {
	const healthy = time.Minute // an attempt that lasted so long starts the delays afresh
	backoff := kafka.NewBackoff(50*time.Millisecond, 5*time.Second)
	for {
		began := time.Now()
		err := op(ctx)
		if err == nil || ctx.Err() != nil || kafka.Classify(err) == kafka.Stop {
			return err
		}
		s.noteRetry(operation, err)
		if time.Since(began) > healthy {
			backoff.Reset()
		}
		if backoff.Wait(ctx) != nil {
			return err
		}
	}
}

func (s *service) noteRetry(operation string, err error) {
	s.metrics.retries.WithLabelValues(operation).Inc()
	s.log.Warn("trying again", "operation", operation, "error", err)
}
