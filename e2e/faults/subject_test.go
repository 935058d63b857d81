package faults

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/bench"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/kafkatest"
)

const subjectPartitions = 12

// A subject is a deployment to benchmark: the binary as it is shipped, keeping
// sssp on a Kronecker graph.
type subject struct {
	b        *testing.B
	names    config.Config
	brokers  []string
	settings map[string]string
	client   *kgo.Client
	admin    *kadm.Client
	edges    []bench.Edge
	members  []*member
}

func newSubject(b *testing.B, kafka *kafkatest.Cluster, name string, edges int) *subject {
	s := &subject{b: b, names: config.Config{Name: name}, brokers: kafka.Brokers(), edges: bench.Kronecker(bits.Len(uint(edges / 16)))[:edges]}
	s.settings = map[string]string{
		"name":     name,
		"kafka":    fmt.Sprintf("{brokers: %q, session_timeout: %v}", strings.Join(s.brokers, ","), *sessionTimeout),
		"inputs":   fmt.Sprintf("[{topic: %s}]", s.input()),
		"sets":     fmt.Sprintf("{watchlist: [%s]}", account(0)),
		"analyses": "[{name: cost, algorithm: sssp, roots: watchlist}]",
	}
	var err error
	s.client, err = kgo.NewClient(kgo.SeedBrokers(s.brokers...), kgo.DefaultProduceTopic(s.input()),
		kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0), kgo.MaxBufferedBytes(64<<20))
	must(b, err)
	b.Cleanup(s.client.Close)
	s.admin = kadm.NewClient(s.client)
	_, err = s.admin.CreateTopic(b.Context(), subjectPartitions, -1, nil, s.input())
	must(b, err)
	return s
}

func (s *subject) input() string { return s.names.Name + ".updates" }

// on returns the subject for use in a sub-benchmark.
func (s subject) on(b *testing.B) *subject {
	s.b = b
	for _, m := range s.members {
		m.t = b
	}
	return &s
}

func (s *subject) member(name, storage string) *member {
	settings := maps.Clone(s.settings)
	if storage != "" {
		settings["storage"] = storage
	}
	s.members = append(s.members, newMember(s.b, name, build(s.b, ""), settings))
	return s.members[len(s.members)-1]
}

func (s *subject) await(what string, condition func() bool) { eventually(s.b, what, condition) }

func (s *subject) startOwner(m *member) {
	if !m.running() {
		m.start()
	}
	s.await("an owner", m.isOwner)
}

// fill leaves the graph on a member's disk.
func (s *subject) fill(m *member) {
	s.startOwner(m)
	s.send(0)
	m.terminate()
}

func account(id uint64) string { return "acct-" + strconv.FormatUint(id, 10) }

func amount(e bench.Edge, round int) int { return 1 + (int(e.Src+e.Dst)+round)%128 }

func appendUpdate(buf []byte, op string, e bench.Edge, round int) []byte {
	return fmt.Appendf(buf, `{"op":"%s","src":"acct-%d","dst":"acct-%d","weight":%d}`, op, e.Src, e.Dst, amount(e, round))
}

// send gives every edge its amount of a round, in place of that of the round
// before, and waits until that is committed.
func (s *subject) send(round int) {
	const edgesPerRecord = 500
	ctx, cancel := context.WithTimeout(s.b.Context(), 10*patience)
	defer cancel()
	sent, ends := kgo.AbortingFirstErrPromise(s.client), map[int32]int64{}
	var partition int32
	for some := range slices.Chunk(s.edges, edgesPerRecord) {
		value := []byte(`{"op":"txn","updates":[`)
		for _, e := range some {
			if value = append(appendUpdate(value, "ins_edge", e, round), ','); round > 0 {
				value = append(appendUpdate(value, "del_edge", e, round-1), ',')
			}
		}
		s.client.Produce(ctx, &kgo.Record{Partition: partition, Value: append(value[:len(value)-1], "]}"...)}, sent.Promise())
		partition = (partition + 1) % subjectPartitions
	}
	must(s.b, sent.Err())
	listed, err := s.admin.ListEndOffsets(ctx, s.input())
	must(s.b, err)
	listed.Each(func(end kadm.ListedOffset) { ends[end.Partition] = end.Offset })
	must(s.b, kafkaclient.AwaitGroup(ctx, s.admin, s.names.Name, map[string]map[int32]int64{s.input(): ends}))
}

// A probe sends payments at a fixed rate, and times their results.
type probe struct {
	stop func()

	mu      sync.Mutex
	timings []timing // in order of arrival
}

type timing struct{ due, arrived time.Time }

func (s *subject) startProbe() *probe {
	reader, err := kgo.NewClient(kgo.SeedBrokers(s.brokers...), kgo.FetchIsolationLevel(kgo.ReadCommitted()),
		kgo.ConsumeTopics(s.names.ResultsTopic()), kgo.ConsumeResetOffset(kgo.NewOffset().AtEnd()))
	must(s.b, err)
	ctx, cancel := context.WithCancel(s.b.Context())
	var both sync.WaitGroup
	p := &probe{stop: func() {
		cancel()
		both.Wait()
		reader.Close()
	}}
	both.Go(func() { s.pace(ctx) })
	both.Go(func() {
		for ctx.Err() == nil {
			p.note(reader.PollFetches(ctx), time.Now())
		}
	})
	return p
}

// pace keys each payment by when it was due, so a sender that falls behind hides nothing.
func (s *subject) pace(ctx context.Context) {
	began, sent := time.Now(), 0
	due := func() time.Time { return began.Add(time.Duration(sent) * time.Second / time.Duration(*rate)) }
	every(ctx, time.Millisecond, func() {
		for ; due().Before(time.Now()); sent++ {
			s.client.Produce(context.WithoutCancel(ctx), &kgo.Record{
				Partition: int32(sent % subjectPartitions),
				Key:       binary.BigEndian.AppendUint64(nil, uint64(due().UnixNano())),
				Value:     appendUpdate(nil, "ins_edge", s.edges[sent%len(s.edges)], 1),
			}, nil)
		}
	})
}

func (p *probe) note(fetches kgo.Fetches, now time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for record := range fetches.RecordsAll() {
		if len(record.Key) == 8 {
			p.timings = append(p.timings, timing{time.Unix(0, int64(binary.BigEndian.Uint64(record.Key))), now})
		}
	}
}

// firstAfter returns when the first payment that was due after a moment got its result, or zero.
func (p *probe) firstAfter(moment time.Time) (arrived time.Time) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, t := range slices.Backward(p.timings) {
		if t.arrived.Before(moment) {
			break
		}
		if t.due.After(moment) {
			arrived = t.arrived
		}
	}
	return arrived
}
