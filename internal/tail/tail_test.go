package tail

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/embedded"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

type fixture struct {
	*testing.T
	config *config.Config
	writer *kgo.Client
}

func start(t *testing.T) fixture {
	t.Helper()
	cluster := must(embedded.Start())
	t.Cleanup(cluster.Close)
	cfg := &config.Config{
		Name:           "fraud",
		Kafka:          config.Kafka{Brokers: cluster.Brokers()},
		SchemaRegistry: config.SchemaRegistry{URL: cluster.RegistryURL()},
		Analyses:       []config.Analysis{{Name: "rings", Algorithm: "wcc"}},
	}
	must(0, errors.Join(cluster.CreateTopic(cfg.ResultsTopic(), 1), cluster.CreateTopic(cfg.DeadLettersTopic(), 3)))
	writer := must(kgo.NewClient(kgo.SeedBrokers(cluster.Brokers()...), kgo.TransactionalID("fraud"), kgo.RecordPartitioner(kgo.ManualPartitioner())))
	t.Cleanup(writer.Close)
	return fixture{t, cfg, writer}
}

func (f fixture) begin(records ...*kgo.Record) {
	must(0, f.writer.BeginTransaction())
	must(0, f.writer.ProduceSync(f.Context(), records...).FirstErr())
}

func (f fixture) write(end kgo.TransactionEndTry, records ...*kgo.Record) {
	f.begin(records...)
	must(0, f.writer.EndTransaction(f.Context(), end))
}

func (f fixture) result(format schemas.Format, version engine.Version, changes ...engine.Change) *kgo.Record {
	topic := f.config.ResultsTopic()
	encoder := must(encode.NewResultEncoder(f.Context(), format, must(registry.New(f.config.SchemaRegistry.URL, nil)), topic))
	value, _, err := encoder.Encode(nil, nil, &schemas.Result{Version: version, Cause: schemas.CauseConfig, Changes: changes}, encode.MinResultBytes)
	return &kgo.Record{Topic: topic, Value: must(value, err)}
}

var errEnough = errors.New("enough")

// versions reads until the end, or until it has seen the version last.
func (f fixture) versions(options Options, last engine.Version, want ...engine.Version) {
	f.Helper()
	var got []engine.Version
	err := Results(f.Context(), f.config, options, func(r *schemas.Result, _ *kgo.Record) error {
		if got = append(got, r.Version); r.Version == last {
			return errEnough
		}
		return nil
	})
	if !slices.Equal(got, want) || (err != nil && !errors.Is(err, errEnough)) {
		f.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestStopsAtTheEndOfWhatIsCommitted(t *testing.T) {
	f := start(t)
	f.versions(Options{}, 0)
	f.write(kgo.TryCommit, f.result(schemas.JSON, 1), f.result(schemas.Avro, 2))
	f.versions(Options{}, 0, 1, 2)
	f.write(kgo.TryAbort, f.result(schemas.JSON, 98))
	f.versions(Options{}, 0, 1, 2)
	f.begin(f.result(schemas.JSON, 99))
	f.versions(Options{}, 0, 1, 2)
}

func TestWhatIsWrittenMeanwhile(t *testing.T) {
	f := start(t)
	f.write(kgo.TryCommit, f.result(schemas.JSON, 1))
	thenWrite := func(version engine.Version) func() error {
		return sync.OnceValue(func() error {
			f.write(kgo.TryCommit, f.result(schemas.JSON, version))
			return nil
		})
	}
	f.versions(Options{Waiting: thenWrite(2)}, 2, 1)
	f.versions(Options{Follow: true, Waiting: thenWrite(3)}, 3, 1, 2, 3)
	f.versions(Options{Follow: true, FromEnd: true, Waiting: thenWrite(4)}, 4, 4)
}

func TestBothFormatsPrintAlikeAndSafely(t *testing.T) {
	f := start(t)
	change := engine.Change{Analysis: "rings", Vertex: "\x1b[2J\u009b\u202eé", New: engine.Value{Valid: true, Label: "Infinity"}}
	f.write(kgo.TryCommit, f.result(schemas.JSON, 1, change), f.result(schemas.Avro, 1, change), &kgo.Record{Topic: "fraud.results", Value: []byte("stray")})
	var out strings.Builder
	err := PrintResults(t.Context(), f.config, Options{}, &out)
	const line = `{"version":1,"previous":0,"cause":"config","source":null,"part":1,"parts":1,"changes":` +
		`[{"analysis":"rings","vertex":"\u001b[2J\u009b\u202eé","old":null,"new":"Infinity","via":null}]}` + "\n"
	if out.String() != line+line || err == nil || !strings.Contains(err.Error(), "fraud.results, offset 2") {
		t.Errorf("got %s, then %v", &out, err)
	}
}

func TestDeadLetters(t *testing.T) {
	f := start(t)
	letter := func(partition int32, key, value []byte) *kgo.Record {
		return &kgo.Record{Topic: f.config.DeadLettersTopic(), Partition: partition, Key: key, Value: value, Headers: []kgo.RecordHeader{
			{Key: schemas.HeaderErrorReason, Value: []byte("of an earlier try")},
			{Key: schemas.HeaderErrorTopic, Value: []byte("payments")},
			{Key: schemas.HeaderErrorPartition, Value: []byte("7")},
			{Key: schemas.HeaderErrorOffset, Value: fmt.Append(nil, partition)},
			{Key: schemas.HeaderErrorReason, Value: []byte("r")},
			{Key: schemas.HeaderErrorMessage, Value: []byte("m")},
		}}
	}
	cut := letter(2, []byte{0xff}, nil)
	cut.Headers = append(cut.Headers, kgo.RecordHeader{Key: schemas.HeaderOmitted, Value: []byte("value")})
	f.write(kgo.TryCommit, letter(0, []byte("k"), []byte("{\x1b\x7f")), cut)
	var out strings.Builder
	must(0, PrintDeadLetters(t.Context(), f.config, Options{}, &out))
	const head = `{"source":{"topic":"payments","partition":7,"offset":`
	want := []string{
		head + `0},"reason":"r","message":"m","key":"k","value":"{\u001b\u007f"}` + "\n",
		head + `2},"reason":"r","message":"m","key":null,"key_base64":"/w==","value":null,"omitted":"value"}` + "\n",
	}
	if got := slices.Sorted(strings.Lines(out.String())); !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func TestAMissingTopic(t *testing.T) {
	f := start(t)
	f.config.Name = "typo"
	if err := PrintResults(t.Context(), f.config, Options{Follow: true}, &strings.Builder{}); err == nil || !strings.Contains(err.Error(), "typo.results does not exist") {
		t.Errorf("got %v", err)
	}
}
