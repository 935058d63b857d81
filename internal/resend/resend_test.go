package resend

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kadm"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/inputtest"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

type fixture struct {
	*testing.T
	cfg     *config.Config
	cluster *embedded.Cluster
}

func start(t *testing.T) fixture {
	f := fixture{T: t, cfg: inputtest.Config(t, "edge: {src: s, dst: d}")}
	f.cluster = inputtest.Embed(t, f.cfg, 2)
	f.must(f.cluster.CreateTopic(f.cfg.DeadLettersTopic(), 1))
	return f
}

func (f fixture) must(err error) {
	if f.Helper(); err != nil {
		f.Fatal(err)
	}
}

func header(key, value string) kgo.RecordHeader {
	return kgo.RecordHeader{Key: key, Value: []byte(value)}
}

func (f fixture) letter(topic, value string, more ...kgo.RecordHeader) *kgo.Record {
	return &kgo.Record{Topic: f.cfg.DeadLettersTopic(), Key: []byte("k"), Value: []byte(value), Headers: append(more,
		header(schemas.HeaderErrorTopic, topic), header(schemas.HeaderErrorPartition, "3"), header(schemas.HeaderErrorOffset, "9"))}
}

func (f fixture) run(dryRun bool) (Summary, error) {
	summary, err := Run(f.Context(), f.cfg, Options{From: "old", To: f.cfg.Inputs[0], DryRun: dryRun})
	summary.Example = nil
	return summary, err
}

func (f fixture) expect(dryRun bool, want Summary) {
	f.Helper()
	if got, err := f.run(dryRun); got != want || err != nil {
		f.Errorf("got %+v, %v; want %+v", got, err, want)
	}
}

func (f fixture) published() (records []string) {
	f.must(tail.Records(f.Context(), f.cfg, "t", func(r *kgo.Record) error {
		records = append(records, fmt.Sprintf("%d %s %s %s", r.Partition, r.Key, r.Value, r.Headers))
		return nil
	}))
	return records
}

const good = `{"s":"a","d":"b"}`

func TestEachDeadLetterIsSentOnce(t *testing.T) {
	f := start(t)
	inputtest.Produce(t, f.cfg, f.letter("old", "bad"), f.letter("another", good), f.letter("old", "", header(schemas.HeaderOmitted, "value")))
	if _, err := f.run(false); err == nil || !strings.Contains(err.Error(), "rejected again") || f.published() != nil {
		t.Errorf("with nothing fixed: got %v, and sent %q", err, f.published())
	}

	inputtest.Produce(t, f.cfg, f.letter("old", good, header("trace", "7")))
	f.expect(true, Summary{Fixed: 1, StillBad: 1, Incomplete: 1})
	f.expect(false, Summary{Fixed: 1, StillBad: 1, Incomplete: 1, Sent: 2})
	f.expect(false, Summary{})
	inputtest.Produce(t, f.cfg, f.letter("old", good, header(HeaderResent, "first/0/1")))
	f.expect(false, Summary{Fixed: 1, Sent: 1})
	want := []string{
		"1 k bad [{hopstream.resent old/3/9}]",
		"1 k " + good + " [{trace 7} {hopstream.resent old/3/9}]",
		"1 k " + good + " [{hopstream.resent first/0/1}]",
	}
	if got := f.published(); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestACallThatFailsHalfWayIsResumed(t *testing.T) {
	const letters = recordsPerTransaction + 5
	f := start(t)
	var records []*kgo.Record
	for i := range letters {
		records = append(records, f.letter("old", fmt.Sprintf(`{"s":%d,"d":"b"}`, i)))
	}
	inputtest.Produce(t, f.cfg, records...)

	var commits atomic.Int64
	f.cluster.Kafka().ControlKey(int16(kmsg.EndTxn), func(request kmsg.Request) (kmsg.Response, error, bool) {
		response := request.ResponseKind().(*kmsg.EndTxnResponse)
		response.ErrorCode = kerr.TransactionalIDAuthorizationFailed.Code
		return response, nil, commits.Add(1) == 2
	})
	if got, err := f.run(false); err == nil || got.Sent != recordsPerTransaction {
		t.Fatalf("got %+v, %v", got, err)
	}
	f.expect(false, Summary{Fixed: 5, Sent: 5})
	if got := f.published(); len(got) != letters || len(slices.Compact(slices.Sorted(slices.Values(got)))) != letters {
		t.Errorf("%d records were published, want %d different ones", len(got), letters)
	}
}

func TestProgressIsOfOneTopicAndOneFormat(t *testing.T) {
	golden, err := os.ReadFile("testdata/progress1.json")
	f := start(t)
	f.must(err)
	r := resender{cfg: f.cfg, Options: Options{From: "old"}, progress: progress{progressFormat, kadm.TopicID{1}.String(), map[int32]int64{0: 7}}}
	if got := r.progressRecord().Value; string(got) != string(golden) {
		t.Errorf("got %s, want %s", got, golden)
	}

	f.must(f.cluster.CreateTopic(f.cfg.ResentTopic(), 1))
	inputtest.Produce(t, f.cfg, f.letter("old", good), r.progressRecord())
	f.expect(true, Summary{Fixed: 1}) // that progress was in an earlier dead-letter topic

	r.progress.Format++
	inputtest.Produce(t, f.cfg, r.progressRecord())
	if _, err := f.run(true); err == nil || !strings.Contains(err.Error(), "not in format 1") {
		t.Errorf("got %v", err)
	}
}
