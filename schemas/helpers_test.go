package schemas

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"net/http"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/mapping"
)

const kafkaTime = 1_700_000_000_123

var payment = edges("payer.iban", "payee", "amount", "at")

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func record[T string | []byte](value T) *kgo.Record {
	return &kgo.Record{Value: []byte(value), Timestamp: time.UnixMilli(kafkaTime)}
}

func edge(src, dst string, weight float64, time int64) engine.Update {
	return engine.Update{Op: engine.InsEdge, Src: src, Dst: dst, Weight: weight, Time: time}
}

// A testRegistry is a fake registry and a client of it.
type testRegistry struct {
	*Registry
	fake     *srfake.Registry
	subjects int
}

func startRegistry(tb testing.TB, options ...srfake.Option) *testRegistry {
	tb.Helper()
	fake := srfake.New(options...)
	tb.Cleanup(fake.Close)
	return &testRegistry{Registry: must(NewRegistry(fake.URL())), fake: fake}
}

// add stores a schema, and returns its framing.
func (r *testRegistry) add(schema string) []byte {
	r.subjects++
	id := 1000 + r.subjects
	r.fake.SeedSchema("subject"+strconv.Itoa(id), 1, id, sr.Schema{Schema: schema})
	return binary.BigEndian.AppendUint32([]byte{0}, uint32(id))
}

// addUnchecked is add for a schema that the fake would refuse.
func (r *testRegistry) addUnchecked(schema string) []byte {
	r.subjects++
	id := 1000 + r.subjects
	r.fake.Intercept(func(w http.ResponseWriter, request *http.Request) bool {
		return request.URL.Path == "/schemas/ids/"+strconv.Itoa(id) && json.NewEncoder(w).Encode(sr.Schema{Schema: schema}) == nil
	})
	return binary.BigEndian.AppendUint32([]byte{0}, uint32(id))
}

// write returns the framed value that goavro makes of a datum.
func (r *testRegistry) write(schema string, datum any) []byte {
	return must(must(goavro.NewCodec(schema)).BinaryFromNative(r.add(schema), datum))
}

// datum writes Avro by hand: an int as a long, a string with its length, bytes as they are.
func datum(parts ...any) (b []byte) {
	for _, part := range parts {
		switch part := part.(type) {
		case int:
			b = binary.AppendVarint(b, int64(part))
		case string:
			b = append(binary.AppendVarint(b, int64(len(part))), part...)
		default:
			b = append(b, part.([]byte)...)
		}
	}
	return b
}

// recordOf returns the schema of a record with these names and types.
func recordOf(name string, namesAndTypes ...string) string {
	var fields []string
	for pair := range slices.Chunk(namesAndTypes, 2) {
		fields = append(fields, `{"name":"`+pair[0]+`","type":`+pair[1]+`}`)
	}
	return `{"type":"record","name":"` + name + `","fields":[` + strings.Join(fields, ",") + `]}`
}

func checkUpdate(tb testing.TB, d *Decoder, r *kgo.Record, want engine.Update) {
	tb.Helper()
	before := bytes.Clone(r.Value)
	got, err := d.Decode(tb.Context(), r)
	if err != nil {
		tb.Fatalf("Decode(%.200q): %v", r.Value, err)
	}
	if !bytes.Equal(before, r.Value) {
		tb.Errorf("Decode changed the record to %q", r.Value)
	}
	clear(r.Value) // the update must not depend on it
	if diff := cmp.Diff(want, got); diff != "" {
		tb.Errorf("Decode(%.200q) (-want +got):\n%s", before, diff)
	}
}

// asRejection also checks what every message promises.
func asRejection(tb testing.TB, err error) Rejection {
	tb.Helper()
	r, ok := errors.AsType[*Rejection](err)
	if !ok {
		tb.Fatalf("got %v, want a Rejection", err)
	}
	unprintable := strings.ContainsFunc(r.Message, func(c rune) bool { return !strconv.IsPrint(c) })
	if len(r.Message) > maxMessageBytes || !utf8.ValidString(r.Message) || unprintable {
		tb.Errorf("the message is too long or not printable: %q", r.Message)
	}
	return *r
}

func checkRejection(tb testing.TB, d *Decoder, r *kgo.Record, reason, inMessage string) {
	tb.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, err := d.Decode(tb.Context(), r)
	runtime.ReadMemStats(&after)
	if got := asRejection(tb, err); got.Reason != reason || !strings.Contains(got.Message, inMessage) || !strings.Contains(got.Message, "; ") {
		tb.Errorf("got %v, want %s with %q and a remedy", got, reason, inMessage)
	}
	if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 128<<20+32*uint64(len(r.Value)) {
		tb.Errorf("rejecting %d bytes allocated %d", len(r.Value), allocated)
	}
}

func edges(src, dst, weight, time string) *mapping.Mapping {
	return new(mapping.Edges(src, dst, weight, time))
}
