package faults

import (
	"context"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkatest"
	"github.com/hopstream/hopstream/internal/latency"
)

var (
	edges          = flag.Int("bench.edges", 15_000_000, "the graph's size")
	churnEdges     = flag.Int("bench.churn-edges", 2_000_000, "the graph's size under churn")
	rate           = flag.Int("bench.rate", 5000, "payments a second while times are taken")
	sessionTimeout = flag.Duration("bench.session-timeout", 10*time.Second, "kafka.session_timeout")
	trials         = flag.Int("bench.trials", 5, "hand-overs, restarts and snapshots to measure")
)

// BenchmarkTargets builds a graph once, and measures each target on it.
func BenchmarkTargets(b *testing.B) {
	kafka := kafkatest.Start(b, kafkatest.Options{Fast: true})
	s := newSubject(b, kafka, "large", *edges)
	owner, standby := s.member("first", ""), s.member("second", "")
	s.fill(owner)
	b.Run("restart", func(b *testing.B) { s.on(b).measureRestart(owner) })
	b.Run("snapshot", func(b *testing.B) { s.on(b).measureSnapshots(owner) })
	b.Run("sigterm", func(b *testing.B) { s.on(b).measureHandOver(owner, standby, syscall.SIGTERM) })
	b.Run("kill", func(b *testing.B) { s.on(b).measureHandOver(owner, standby, syscall.SIGKILL) })
}

func (s *subject) report(unit string, value float64) {
	s.b.ReportMetric(0, "ns/op") // hides it
	s.b.ReportMetric(value, unit)
}

func median(times []time.Duration) float64 {
	return slices.Sorted(slices.Values(times))[len(times)/2].Seconds()
}

// measureHandOver times from the signal to the first result of a payment that
// was sent after the standby had taken over. So it includes working off the backlog.
func (s *subject) measureHandOver(one, other *member, signal syscall.Signal) {
	p := s.startProbe()
	defer p.stop()
	var times []time.Duration
	for range *trials {
		s.startOwner(one)
		other.start()
		s.await("a standby", other.isStandby)
		settled := time.Now().Add(2 * time.Second) // for the group to learn that it is warm
		s.await("results", func() bool { return !p.firstAfter(settled).IsZero() })

		began := time.Now()
		one.process.Signal(signal)
		s.await("the standby to take over", other.isOwner)
		tookOver := time.Now()
		s.await("results", func() bool { return !p.firstAfter(tookOver).IsZero() })
		one.process.Wait() // after SIGTERM it leaves a snapshot, while the other is at work
		times, one, other = append(times, p.firstAfter(tookOver).Sub(began)), other, one
	}
	one.terminate()
	s.report("median-s", median(times))
	s.report("worst-s", slices.Max(times).Seconds())
	if signal == syscall.SIGKILL {
		s.report("worst-s-past-session", (slices.Max(times) - *sessionTimeout).Seconds())
	}
}

// measureRestart times from the start of the process to its first commit.
func (s *subject) measureRestart(m *member) {
	var restarts, loads []time.Duration
	for range *trials {
		began := time.Now()
		s.startOwner(m)
		restarts = append(restarts, time.Since(began))
		m.terminate()
		loads = append(loads, s.timeBulkLoad(m))
	}
	s.report("restart-s", median(restarts))
	s.report("bulk-load-s", median(loads))
	s.report("ratio", median(restarts)/median(loads))
}

// timeBulkLoad gives the engine the same graph from memory, in its fastest way.
func (s *subject) timeBulkLoad(m *member) time.Duration {
	cfg, err := config.Load(m.config())
	must(s.b, err)
	var names []string
	numbers, edges := map[uint64]uint32{}, make([]engine.NumberedEdge, len(s.edges))
	number := func(id uint64) uint32 {
		if _, known := numbers[id]; !known {
			numbers[id], names = uint32(len(names)), append(names, account(id))
		}
		return numbers[id]
	}
	for i, e := range s.edges {
		edges[i] = engine.NumberedEdge{Src: number(e.Src), Dst: number(e.Dst), Weight: float64(amount(e, 0))}
	}
	began := time.Now()
	loader, err := engine.NewLoader(cfg.EngineConfig())
	must(s.b, err)
	must(s.b, loader.LoadGraph(names, edges))
	must(s.b, loader.Load([]engine.Update{{Op: engine.Mark, Vertex: account(0), Set: "watchlist", Score: 1}}))
	graph := loader.Finish()
	defer graph.Close()
	return time.Since(began)
}

// measureSnapshots compares the payments that were due while a snapshot was
// being written or copied to Kafka with all the others.
func (s *subject) measureSnapshots(owner *member) {
	const slot, bytesPerPayment, secondsApart = 50 * time.Millisecond, 40, 20
	m := s.member("often", fmt.Sprintf("{snapshot_bytes: %d}", *rate*bytesPerPayment*secondsApart))
	must(s.b, os.Rename(owner.dataDir(), m.dataDir()))
	defer func() { must(s.b, os.Rename(m.dataDir(), owner.dataDir())) }()
	s.startOwner(m)
	defer m.terminate()

	p, began := s.startProbe(), time.Now()
	var busy []time.Time
	for taken, copied, tick := 0, s.snapshotsEnd(), time.Tick(slot); taken <= *trials; <-tick {
		unfinished, _ := filepath.Glob(filepath.Join(m.dataDir(), "*.tmp"))
		if end := s.snapshotsEnd(); len(unfinished) > 0 || end != copied {
			if len(busy) == 0 || time.Since(busy[len(busy)-1]) > time.Second {
				taken++
			}
			copied, busy = end, append(busy, time.Now())
		}
		if time.Since(began) > time.Duration(*trials+1)*patience {
			s.b.Fatalf("saw only %d snapshots", taken)
		}
	}
	p.stop()
	var during, usual latency.Histogram
	for _, t := range p.timings {
		if i, _ := slices.BinarySearchFunc(busy, t.due, time.Time.Compare); i < len(busy) && busy[i].Sub(t.due) < 2*slot {
			during.Add(t.arrived.Sub(t.due), 1)
		} else if t.due.Sub(began) > time.Second { // the clients have connected
			usual.Add(t.arrived.Sub(t.due), 1)
		}
	}
	s.report("usual-p99-ms", usual.Quantile(0.99).Seconds()*1000)
	s.report("snapshot-p99-ms", during.Quantile(0.99).Seconds()*1000)
	s.report("ratio", float64(during.Quantile(0.99))/float64(usual.Quantile(0.99)))
}

func (s *subject) snapshotsEnd() int64 {
	ends, err := s.admin.ListEndOffsets(s.b.Context(), s.names.SnapshotsTopic())
	must(s.b, err)
	return ends[s.names.SnapshotsTopic()][0].Offset
}

// BenchmarkChurn replaces every edge ten times. For each measure it reports the
// peak of the last three rounds, and its growth over that of rounds 2 to 4.
func BenchmarkChurn(b *testing.B) {
	const rounds = 10
	s := newSubject(b, kafkatest.Start(b, kafkatest.Options{Fast: true}), "churn", *churnEdges)
	m := s.member("only", "")
	s.fill(m)
	s.startOwner(m)
	peaks := make([]usage, rounds+1)
	for round := 1; round <= rounds; round++ {
		ctx, stop := context.WithCancel(b.Context())
		var sampler sync.WaitGroup
		sampler.Go(func() { every(ctx, 100*time.Millisecond, func() { peaks[round] = peak(peaks[round], s.usage(m)) }) })
		s.send(round)
		stop()
		sampler.Wait()
		fmt.Printf("round %2d: MiB of %v at most %.0f\n", round, measures, peaks[round])
	}
	early, late := peak(peaks[2:5]...), peak(peaks[rounds-2:]...)
	for i, measure := range measures {
		s.report(measure+"-MiB", late[i])
		s.report(measure+"-growth", late[i]/early[i])
	}
}

var measures = [...]string{"disk", "kafka", "memory"}

// A usage holds the measures, in MiB.
type usage [len(measures)]float64

func peak(usages ...usage) (most usage) {
	for _, u := range usages {
		for i := range u {
			most[i] = max(most[i], u[i])
		}
	}
	return most
}

var residentBytes = regexp.MustCompile(`(?m)^process_resident_memory_bytes (\S+)$`)

// usage counts, of Kafka, the files of the changelog and the snapshots. What cannot be read counts as 0.
func (s *subject) usage(m *member) usage {
	const mib = 1 << 20
	_, disk := m.files()
	var kafka int64
	dirs, _ := s.admin.DescribeAllLogDirs(context.Background(), kadm.TopicsSet{s.names.ChangelogTopic(): {0: {}}, s.names.SnapshotsTopic(): {0: {}}})
	dirs.Each(func(dir kadm.DescribedLogDir) { kafka += dir.Size() })
	var memory float64
	if match := residentBytes.FindStringSubmatch(m.get("/metrics")); match != nil {
		memory, _ = strconv.ParseFloat(match[1], 64)
	}
	return usage{float64(disk) / mib, float64(kafka) / mib, memory / mib}
}
