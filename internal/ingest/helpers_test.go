package ingest

import (
	"bytes"
	"errors"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"
	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/schemas"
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
func asRejection(tb testing.TB, err error) schemas.Rejection {
	tb.Helper()
	r, ok := errors.AsType[*schemas.Rejection](err)
	if !ok {
		tb.Fatalf("got %v, want a Rejection", err)
	}
	unprintable := strings.ContainsFunc(r.Message, func(c rune) bool { return !strconv.IsPrint(c) })
	if len(r.Message) > registry.MaxMessageBytes || !utf8.ValidString(r.Message) || unprintable {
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

// write returns the framed value that goavro makes of a datum.
func write(r *registrytest.Registry, schema string, datum any) []byte {
	return must(must(goavro.NewCodec(schema)).BinaryFromNative(r.Add(schema), datum))
}

var datum, recordOf = registrytest.Datum, registrytest.RecordOf

var updateSchema = encode.SchemaText("update.avsc")
