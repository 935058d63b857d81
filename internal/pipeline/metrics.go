package pipeline

import (
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/twmb/franz-go/plugin/kprom"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/internal/store"
)

// metrics counts outcomes when they are committed, so that a batch which is
// computed again after a failure counts once.
type metrics struct {
	registry *prometheus.Registry

	safeUpdates, unsafeUpdates, noops, omissions prometheus.Counter
	late                                         prometheus.Counter
	watermark                                    prometheus.Gauge
	alerts, deadLetters, retries                 *prometheus.CounterVec
	lag, vertices, edges                         prometheus.Gauge
	threshold                                    prometheus.Gauge
	latency                                      *latencyHistogram
	intakeBytes, outputBytes                     prometheus.Gauge
	epochUpdates, syncSeconds, commitSeconds     prometheus.Histogram

	savedVersion, copiedVersion, snapshotBytes, tailBytes prometheus.Gauge
	snapshotSeconds                                       prometheus.Histogram
	snapshot                                              atomic.Pointer[store.Snapshot] // the newest on the disk
	restored                                              *prometheus.GaugeVec
}

func newMetrics(registry *prometheus.Registry, s *service) *metrics {
	if registry == nil {
		registry = prometheus.NewRegistry()
		registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	}
	f := newFactory(registry)
	snapshots := f.gauges("snapshot_version", "The version of the newest snapshot on the disk and, on the owner, in Kafka.", "place")
	updates := f.counters("updates_total", "Committed versions, by whether they changed a value or a parent.", "class")
	queued := f.gauges("queued_bytes", "Memory held by work that is not yet committed.", "queue")
	seconds := prometheus.ExponentialBuckets(0.00025, 2, 16)
	m := &metrics{
		latency:       newLatencyHistogram("hopstream_latency_seconds", "Time from an input record's Kafka timestamp to the commit of its outcome.", prometheus.ExponentialBuckets(0.001, 2, 22)),
		registry:      registry,
		safeUpdates:   updates.WithLabelValues("safe"),
		unsafeUpdates: updates.WithLabelValues("unsafe"),
		noops:         f.counters("noop_updates_total", "Committed versions that left the graph as it was.").WithLabelValues(),
		late:          f.counters("late_updates_total", "Committed versions with an edge that was outside the window already.").WithLabelValues(),
		alerts:        f.counters("alerts_total", "Committed alerts.", "state"),
		watermark:     f.gauge("watermark_timestamp_seconds", "The window's watermark at the owner's last committed version."),
		omissions:     f.counters("omissions_total", "Results and dead letters that had no room for all of their input record.").WithLabelValues(),
		deadLetters:   f.counters("dead_letters_total", "Committed dead letters.", "reason"),
		retries:       f.counters("retries_total", "Failures after which an operation was tried again.", "operation"),
		lag:           f.gauge("input_lag_records", "Input offsets beyond the last commit, as of each partition's latest fetch."),
		vertices:      f.gauge("graph_vertices", "Vertices in the graph."),
		edges:         f.gauge("graph_edges", "Edges in the graph."),
		intakeBytes:   queued.WithLabelValues("intake"),
		outputBytes:   queued.WithLabelValues("output"),
		threshold:     f.gauge("scheduler_threshold_updates", "The most updates that the scheduler allowed the last epoch."),
		epochUpdates:  f.histogram("epoch_updates", "Updates in an epoch of the engine.", prometheus.ExponentialBuckets(1, 4, 8)),
		syncSeconds:   f.histogram("wal_sync_seconds", "Time to write and fsync a frame.", seconds),
		commitSeconds: f.histogram("commit_seconds", "Time to commit a transaction, retries included.", seconds),

		savedVersion:    snapshots.WithLabelValues("disk"),
		copiedVersion:   snapshots.WithLabelValues("kafka"),
		snapshotBytes:   f.gauge("snapshot_bytes", "The size of the newest snapshot on the disk."),
		tailBytes:       f.gauge("wal_tail_bytes", "The log since that snapshot, which a restart would replay."),
		snapshotSeconds: f.histogram("snapshot_seconds", "Time to write a snapshot to the disk.", prometheus.ExponentialBuckets(0.01, 4, 8)),
		restored:        f.gauges("restore_progress_ratio", "How far each stage of the latest restore has come, from 0 to 1.", "stage"),
	}
	for _, operation := range []string{"start", "serve", "commit", "decode", "archive"} {
		m.retries.WithLabelValues(operation) // from 0, so that the first shows as an increase
	}
	registry.MustRegister(m.latency)
	f.measure("snapshot_age_seconds", "The age of the newest snapshot on the disk, or 0.", func() float64 { return m.snapshotAge(s.opts.Disk) })
	return m
}

// measureMember adds what is read off the member at each scrape, which may come at once.
func (s *service) measureMember() {
	f := newFactory(s.metrics.registry)
	f.flag("owner", "1 while this member is the owner and has taken over.", s.isOwner)
	f.flag("ready", "1 while /readyz answers 200.", func() bool { ready, _ := s.Readiness(); return ready })
	f.flag("live", "1 while /healthz answers 200.", func() bool { return s.Liveness() == nil })
	for _, role := range []string{"starting", "restoring", "behind", "standby", "owner", "retrying"} {
		f.NewGaugeFunc(prometheus.GaugeOpts{Name: "role", Help: "1 for the state that /readyz names.", ConstLabels: prometheus.Labels{"role": role}},
			func() float64 { return float64(oneIf(s.state() == role)) })
	}
	f.measure("committed_version", "The last committed version in this member's graph.", func() float64 { return float64(s.view.get().committed) })
	f.measure("history_oldest_version", "The first version that can be read.", func() float64 { return float64(s.view.Status().Oldest) })
	f.measure("history_bytes", "Memory that keeps old versions for readers.", func() float64 { return float64(s.view.Status().HistoryBytes) })
	f.measure("leases", "Leases on old versions.", func() float64 { return float64(s.view.Status().Leases) })
}

// snapshotAge asks the file, so that it lasts over a restart.
func (m *metrics) snapshotAge(disk store.FS) float64 {
	dir, isReal := disk.(*store.Dir)
	if newest := m.snapshot.Load(); isReal && newest != nil {
		if written := dir.Written(*newest); !written.IsZero() {
			return time.Since(written).Seconds()
		}
	}
	return 0
}

// forClient returns the hooks of one Kafka client. Its metrics last as long as it does.
func (m *metrics) forClient() *kprom.Metrics {
	return kprom.NewMetrics("hopstream", kprom.Subsystem("kafka"), kprom.Registry(m.registry), kprom.WithClientLabel())
}

func (m *metrics) observeGraph(graph *engine.Graph) {
	vertices, edges := graph.Size()
	m.vertices.Set(float64(vertices))
	m.edges.Set(float64(edges))
}

func (m *metrics) observeEpoch(epoch *engine.Epoch, graph *engine.Graph) {
	m.epochUpdates.Observe(float64(len(epoch.Receipts)))
	m.threshold.Set(float64(epoch.Threshold))
	m.observeGraph(graph)
}

// observeNews returns what the view is told of a batch that has just been committed.
func (m *metrics) observeNews(t *tally) view.Commit {
	latencies := t.arrivals.until(time.Now())
	m.latency.observe(latencies)
	return view.Commit{Lag: t.lag, Recent: t.recent, Latencies: latencies}
}

func (m *metrics) observeCommitted(b *batch) {
	m.safeUpdates.Add(float64(b.updates.Len() - b.tally.unsafe))
	m.unsafeUpdates.Add(float64(b.tally.unsafe))
	m.noops.Add(float64(b.tally.noops))
	m.late.Add(float64(b.tally.late))
	m.alerts.WithLabelValues("raised").Add(float64(b.tally.raised))
	m.alerts.WithLabelValues("cleared").Add(float64(b.tally.alerts - b.tally.raised))
	if b.updates.Len() > 0 {
		m.watermark.Set(float64(b.tally.watermark) / 1000)
	}
	m.omissions.Add(float64(b.tally.omissions))
	for reason, n := range b.tally.reasons {
		m.deadLetters.WithLabelValues(reason).Add(float64(n))
	}
	m.intakeBytes.Sub(float64(b.intakeTaken + b.expansionTaken))
	m.outputBytes.Sub(float64(b.outputTaken))
	m.lag.Set(float64(b.tally.lag))
}

func (m *metrics) observeSnapshot(newest store.Snapshot) {
	m.snapshot.Store(&newest)
	m.savedVersion.Set(float64(newest.Version))
	m.snapshotBytes.Set(float64(newest.Size))
}

func (m *metrics) observeCopies(usable []store.Copy) {
	var newest engine.Version
	if len(usable) > 0 {
		newest = usable[0].Version
	}
	m.copiedVersion.Set(float64(newest))
}

// endTerm clears what only an owner has.
func (m *metrics) endTerm() {
	for _, gauge := range []prometheus.Gauge{m.lag, m.watermark, m.copiedVersion, m.intakeBytes, m.outputBytes} {
		gauge.Set(0)
	}
}
