package pipeline

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/servicetest"
	"github.com/hopstream/hopstream/internal/store/storetest"
	"github.com/hopstream/hopstream/schemas"
)

// slowCommits delays every commit, and tracks the greatest value that measure has then.
func slowCommits(d *servicetest.Deployment, measure func() float64) (peak *atomic.Int64) {
	peak = new(atomic.Int64)
	observe(d, kmsg.EndTxn, func(kmsg.Request) {
		d.Embedded.Kafka().SleepControl(func() { time.Sleep(50 * time.Millisecond) })
		peak.Store(max(peak.Load(), int64(measure())))
	})
	return peak
}

func TestASlowBrokerSlowsIntake(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["analyses"] = hopsOnly
	tight := defaultLimits
	tight.intakeBytes = 1 << 20
	m := start(t, d, Options{limits: &tight})
	ahead := slowCommits(d, func() float64 { return m.metric("graph_edges") - m.metric("committed_version") })

	d.Send(d.Records(slices.Repeat([]string{edge("ins_edge", "a", "b")}, 20000)...)...)
	d.Audit()
	if limit := tight.intakeBytes / recordMemory; ahead.Load() < 1 || ahead.Load() > limit {
		t.Errorf("the engine ran up to %d records ahead of the commits, want 1 to %d", ahead.Load(), limit)
	}
}

func TestIntakeIsBoundedByDecodedSize(t *testing.T) {
	t.Parallel()
	const members = 2000
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["analyses"] = hopsOnly
	tight := defaultLimits
	tight.intakeBytes, tight.expansionBytes = 4<<20, 1<<20
	txn := `{"op":"txn","updates":[` + strings.Repeat(flap[0]+",", members-1) + flap[0] + `]}`
	d.Send(d.Records(slices.Repeat([]string{txn, "not JSON"}, 40)...)...)
	m := launch(t, d, Options{limits: &tight})
	ahead := slowCommits(d, func() float64 { return m.metric("graph_edges")/members - m.metric("committed_version") })
	d.Audit()
	m.awaitMetric("queued_bytes", 0)
	// Two pieces of a run that are let through alone, at most.
	if limit := int64(2 * (runBytes/(members*memberMemory) + 1)); ahead.Load() < 1 || ahead.Load() > limit {
		t.Errorf("the engine ran up to %d txns ahead of the commits, want 1 to %d", ahead.Load(), limit)
	}
}

func TestDeadLettersFillNoMoreThanABatch(t *testing.T) {
	t.Parallel()
	const letters, minLetterBytes = 3000, 512
	d, disk := servicetest.New(t, 1), storetest.NewDisk()
	tight := defaultLimits
	tight.frameBytes = 32 << 10
	d.Send(d.Records(slices.Repeat([]string{"not JSON"}, letters)...)...)
	start(t, d, Options{Disk: disk, limits: &tight})
	d.Audit()
	if frames, want := int(syncedState(t, disk).Seq), letters*minLetterBytes/tight.frameBytes; frames < want {
		t.Errorf("the dead letters came in %d batches, want %d or more", frames, want)
	}
}

// star returns one update that gives a hub its leaves.
func star(leaves int) string {
	edges := make([]string, leaves)
	for i := range edges {
		edges[i] = edge("ins_edge", "hub", fmt.Sprint("leaf-", i))
	}
	return `{"op":"txn","updates":[` + strings.Join(edges, ",") + `]}`
}

var flap = []string{edge("ins_edge", "v0", "hub"), edge("del_edge", "v0", "hub")}

func TestASlowBrokerHoldsBackLongChangeLists(t *testing.T) {
	t.Parallel()
	const leaves, minChangeBytes = 500, 50
	d, disk := servicetest.NewEmbedded(t, 1), storetest.NewDisk()
	d.Settings["analyses"] = hopsOnly
	tight := defaultLimits
	tight.frameBytes, tight.outputBytes = 64<<10, 256<<10
	m := start(t, d, Options{Disk: disk, limits: &tight})
	ahead := slowCommits(d, func() float64 { return float64(syncedState(t, disk).Version) - m.metric("committed_version") })

	d.Send(d.Records(append([]string{star(leaves)}, slices.Repeat(flap, 40)...)...)...)
	d.Audit()
	if limit := (tight.outputBytes+int64(tight.frameBytes))/(leaves*minChangeBytes) + 1; ahead.Load() < 1 || ahead.Load() > limit {
		t.Errorf("up to %d versions were waiting for Kafka, want 1 to %d", ahead.Load(), limit)
	}
}

func createSmallTopics(d *servicetest.Deployment, limit string) {
	cfg := d.Config(".")
	for _, topic := range []string{cfg.ResultsTopic(), cfg.DeadLettersTopic(), cfg.ChangelogTopic()} {
		d.CreateTopic(topic, 1, map[string]*string{"max.message.bytes": &limit, "retention.ms": new("-1")})
	}
}

// uncompressed makes the broker hold every record to the limit at its full size.
var uncompressed = []kgo.Opt{kgo.ProducerBatchCompression()}

func TestHugeVersionsAreSplitToSmallTopicLimits(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	createSmallTopics(d, "4096")
	for _, values := range [][]string{{star(3000), flap[0]}, {flap[1]}} {
		m := start(t, d, Options{Client: uncompressed}) // the second restores from the chunks
		d.Send(d.Records(values...)...)
		d.AwaitNoLag()
		m.stop()
		m.wantOneTerm()
	}
	d.Audit()
	if results, _ := d.Results(); results[len(results)-1].Parts < 100 {
		t.Errorf("the last version has only %d parts", results[len(results)-1].Parts)
	}
}

func TestALimitThatIsLoweredIsPickedUp(t *testing.T) {
	t.Parallel()
	d := servicetest.NewEmbedded(t, 1)
	m := start(t, d, Options{Client: uncompressed})
	altered, err := d.Admin.AlterTopicConfigs(t.Context(), []kadm.AlterConfig{{Name: "max.message.bytes", Value: new("40000")}}, d.Config(".").ResultsTopic())
	must(t, err)
	must(t, altered[0].Err)
	d.Send(d.Records(star(1000))...)
	m.awaitTerm(2)
	d.Audit()
}

func TestOversizedRecordsGetTheirOutcome(t *testing.T) {
	t.Parallel()
	d := servicetest.New(t, 1)
	createSmallTopics(d, "70000")
	m := start(t, d, Options{Client: uncompressed})

	good, large, huge := []byte(flap[0]), bytes.Repeat([]byte("x"), 30000), bytes.Repeat([]byte("x"), 70000)
	longest := []byte(edge("ins_edge", "v0", strings.Repeat("<", 1024)))
	header := func(value []byte) []kgo.RecordHeader { return []kgo.RecordHeader{{Key: "h", Value: value}} }
	var wantOmitted []string
	for _, tc := range []struct {
		record  kgo.Record
		omitted string
	}{
		{kgo.Record{Value: longest, Key: large}, ""},
		{kgo.Record{Value: good, Key: large, Headers: header(large)}, "headers"},
		{kgo.Record{Value: good, Headers: make([]kgo.RecordHeader, 40000)}, "headers"},
		{kgo.Record{Value: good, Key: huge, Headers: header(nil)}, "headers,key"},
		{kgo.Record{Value: large, Key: large}, ""},
		{kgo.Record{Value: huge, Key: large, Headers: header(large)}, "value"},
		{kgo.Record{Value: large, Key: huge, Headers: header(huge)}, "value,headers,key"},
	} {
		tc.record.Topic = d.Input
		d.Send(&tc.record)
		wantOmitted = append(wantOmitted, tc.omitted)
	}
	d.Audit()

	var omitted []string
	cfg := d.Config(".")
	for _, record := range slices.Concat(d.Read(cfg.ResultsTopic())[1:], d.Read(cfg.DeadLettersTopic())) {
		omitted = append(omitted, servicetest.Header(record, schemas.HeaderOmitted))
	}
	if !slices.Equal(omitted, wantOmitted) {
		t.Errorf("omitted %q, want %q", omitted, wantOmitted)
	}
	m.awaitMetric("omissions_total", 5)
	m.wantOneTerm()
}
