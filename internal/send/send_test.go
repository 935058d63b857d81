package send

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type fixture struct {
	*Sender
	cluster *embedded.Cluster
}

func start(t *testing.T, input config.Input, options ...kgo.Opt) fixture {
	t.Helper()
	cluster := must(embedded.Start())
	t.Cleanup(cluster.Close)
	sender := must(New(t.Context(), &config.Config{
		Kafka:          config.Kafka{Brokers: cluster.Brokers()},
		SchemaRegistry: config.SchemaRegistry{URL: cluster.RegistryURL()},
		Inputs:         []config.Input{input},
	}, options...))
	t.Cleanup(sender.Close)
	return fixture{sender, cluster}
}

func (f fixture) stdin() []files.File { return []files.File{{Path: "-", Input: f.config.Inputs[0]}} }

func (f fixture) send(t *testing.T, text string) (files.Totals, error) {
	t.Helper()
	return f.Files(t.Context(), f.stdin(), files.Options{Stdin: strings.NewReader(text)})
}

func (f fixture) published(t *testing.T) (records []*kgo.Record) {
	t.Helper()
	client := must(kgo.NewClient(kgo.SeedBrokers(f.cluster.Brokers()...), kgo.ConsumeTopics("t")))
	defer client.Close()
	for int64(len(records)) < f.Acknowledged() {
		fetches := client.PollFetches(t.Context())
		records = append(records, must(fetches.Records(), fetches.Err())...)
	}
	return records
}

func TestTheTopicGivesTheSameUpdatesAsTheFile(t *testing.T) {
	payment := edges("payer.iban", "to whom", "amount", "at")
	for _, c := range []struct {
		edge       *mapping.Mapping
		text, keys string
	}{
		{payment, "payer.iban,To Whom,amount,at\n007,b,0.1,2024-03-04T12:00:00Z\nbad,,1,1\nb,\"x\"\"\",150188698577042438264952193024,0\n", "007 b"},
		{payment, `{"payer":{"iban":123456789012345678901234},"to whom":"b","amount":"2.5","at":1}` + "\nbad\n", "123456789012345678901234"},
		{edges("2", "1", "", "3"), "a,b,5\nbad\nc,d,6\n", "b d"},
		{nil, "op,src,dst,vertex,set,time\ndel_edge,a,b,,,1\nbad,,,,,\nunmark,,,v,w,2\n", "a v"},
		{nil, `{"op":"txn","time":3,"updates":[{"op":"mark","vertex":"v","set":"w"},{"op":"ins_edge","src":"a","dst":"b"}]}` + "\n{}", "v"},
	} {
		for _, format := range []schemas.Format{schemas.JSON, schemas.Avro} {
			f := start(t, inputOf(format, c.edge))
			must(0, f.cluster.CreateTopic("t", 1))
			var want, got []engine.Update
			wantTotals := must(files.Read(t.Context(), f.stdin(), files.Options{Stdin: strings.NewReader(c.text)}, func(r *files.Record) error {
				want = append(want, r.Update)
				return nil
			}))
			totals := must(f.send(t, c.text))

			var keys []string
			decoder := must(ingest.NewDecoder(format, c.edge, f.registry))
			for _, r := range f.published(t) {
				got, keys = append(got, must(decoder.Decode(t.Context(), r))), append(keys, string(r.Key))
			}
			if diff := cmp.Diff(want, got); diff != "" || strings.Join(keys, " ") != c.keys || totals != wantTotals || totals.Rejected != 1 {
				t.Errorf("%s, %q: keys %q, totals %+v; (-want +got):\n%s", format, c.text, keys, totals, diff)
			}
		}
	}
}

func TestAJSONLineKeepsItsOtherFields(t *testing.T) {
	f := start(t, inputOf(schemas.JSON, edges("s", "d", "", "")))
	must(0, f.cluster.CreateTopic("t", 1))
	const line = `{"s": "a", "d": "b", "memo": "rent"}`
	must(f.send(t, line+"\r\n"))
	if got := f.published(t); len(got) != 1 || string(got[0].Value) != line {
		t.Errorf("got %v", got)
	}
}

func TestASourceKeepsItsPartitionAndOrder(t *testing.T) {
	f := start(t, config.Input{Topic: "t", Format: schemas.Avro})
	must(0, f.cluster.CreateTopic("t", 4))
	for i := range 1000 {
		must(0, f.Update(t.Context(), "t", &engine.Update{Op: engine.InsEdge, Src: fmt.Sprint(i % 50), Dst: "b", Weight: float64(i)}))
	}
	must(0, f.Flush(t.Context()))
	decoder := must(ingest.NewDecoder(schemas.Avro, nil, f.registry))
	homes, last, used := map[string]int32{}, map[string]float64{}, map[int32]bool{}
	for _, r := range f.published(t) {
		u := must(decoder.Decode(t.Context(), r))
		if home, seen := homes[u.Src]; seen && (home != r.Partition || u.Weight != last[u.Src]+50) {
			t.Fatalf("%+v is in partition %d, after weight %v in partition %d", u, r.Partition, last[u.Src], home)
		}
		homes[u.Src], last[u.Src], used[r.Partition] = r.Partition, u.Weight, true
	}
	if len(used) != 4 || f.Acknowledged() != 1000 {
		t.Errorf("%d records in %d partitions", f.Acknowledged(), len(used))
	}
}

func TestARecordTooLargeForTheTopicIsRejectedAlone(t *testing.T) {
	f := start(t, config.Input{Topic: "t", Format: schemas.JSON}, kgo.ProducerBatchCompression(kgo.NoCompression()))
	must(0, f.cluster.Kafka().CreateTopic("t", 1, map[string]string{"max.message.bytes": "1000"}))
	var text strings.Builder
	for length := range 1000 {
		fmt.Fprintf(&text, "ins_edge,a,x%s\n", strings.Repeat("x", length))
	}
	totals, err := f.send(t, "op,src,dst\n"+text.String()+"ins_edge,a,b")
	if err != nil || totals.Rejected == 0 || totals.Rejected > 250 || f.Acknowledged() != 1001-totals.Rejected {
		t.Errorf("%+v, %d acknowledged, %v", totals, f.Acknowledged(), err)
	}
}

func checkError(t *testing.T, err error, inMessage string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), inMessage) {
		t.Errorf("got %v, want %q", err, inMessage)
	}
}

const oneRow = "op,vertex\nins_vertex,a\n"

func TestAMissingTopic(t *testing.T) {
	f := start(t, config.Input{Topic: "t", Format: schemas.Avro})
	_, err := f.send(t, oneRow)
	checkError(t, err, "the topic t does not exist")
	checkError(t, f.Update(t.Context(), "other", &engine.Update{}), "no input")
}

func TestARefusedRecordFailsTheSend(t *testing.T) {
	f := start(t, config.Input{Topic: "t", Format: schemas.JSON})
	must(0, f.cluster.CreateTopic("t", 1))
	f.cluster.Kafka().ControlKey(kmsg.Produce.Int16(), func(request kmsg.Request) (kmsg.Response, error, bool) {
		topic, response := request.(*kmsg.ProduceRequest).Topics[0], request.ResponseKind().(*kmsg.ProduceResponse)
		response.Topics = []kmsg.ProduceResponseTopic{{
			Topic: topic.Topic, TopicID: topic.TopicID, Partitions: []kmsg.ProduceResponseTopicPartition{{ErrorCode: kerr.TopicAuthorizationFailed.Code}},
		}}
		return response, nil, true
	})
	_, err := f.send(t, oneRow)
	checkError(t, err, "TOPIC_AUTHORIZATION_FAILED")
}

func TestALostBrokerFailsTheSend(t *testing.T) {
	f := start(t, config.Input{Topic: "t", Format: schemas.JSON}, kgo.RecordDeliveryTimeout(time.Second), kgo.MetadataMinAge(100*time.Millisecond))
	must(0, f.cluster.CreateTopic("t", 1))
	f.cluster.Kafka().ControlKey(kmsg.Produce.Int16(), func(kmsg.Request) (kmsg.Response, error, bool) {
		f.cluster.Kafka().KeepControl()
		return nil, kerr.NetworkException, true // closes the connection, with the record in flight
	})
	_, err := f.send(t, oneRow)
	checkError(t, err, "cannot publish to t at "+f.cluster.Brokers()[0])
}

func edges(src, dst, weight, time string) *mapping.Mapping {
	return new(mapping.Edges(src, dst, weight, time))
}

// inputOf returns an input of native updates for nil.
func inputOf(format schemas.Format, m *mapping.Mapping) config.Input {
	if m == nil {
		m = &mapping.Mapping{}
	}
	return config.Input{Topic: "t", Format: format, Mapping: *m}
}
