package schemas

import (
	"encoding/base64"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"
)

func answer(status int, body string) srfake.Interceptor {
	return func(w http.ResponseWriter, _ *http.Request) bool {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
		return true
	}
}

func checkTrouble(t *testing.T, err error, inMessage string) {
	t.Helper()
	if _, rejected := errors.AsType[*Rejection](err); err == nil || rejected || !strings.Contains(err.Error(), inMessage) || len(err.Error()) > 1024 {
		t.Errorf("got %.2000v, want a short error with %q that is no Rejection", err, inMessage)
	}
}

func TestRegistryTroubleIsNoRejection(t *testing.T) {
	r := startRegistry(t)
	d := must(NewDecoder(Avro, payment, r.Registry))
	value := r.write(paymentSchema, paymentDatum())
	for _, c := range []struct {
		status          int
		body, inMessage string
	}{
		{401, `{"error_code":401,"message":"Unauthorized"}`, "password"},
		{403, `{"error_code":40403}`, "rights"},
		{404, `{"error_code":404,"message":"HTTP 404 Not Found"}`, "schema_registry.url"},
		{404, "<html>\x1b[2J", `\x1b`},
		{429, "", "429"},
		{500, `{"error_code":50001,"message":"store error"}`, "store error"},
		{503, strings.Repeat("x", maxResponseBytes+1), "503"},
		{200, "<html>Sign in</html>", "decode"},
		{200, "{}", "no schema"},
	} {
		r.fake.Intercept(answer(c.status, c.body))
		_, err := d.Decode(t.Context(), record(value))
		checkTrouble(t, err, c.inMessage)
		_, err = d.Decode(t.Context(), guidRecord())
		checkTrouble(t, err, c.inMessage)
		r.fake.ClearInterceptors()
	}
	checkUpdate(t, d, record(slices.Clone(value)), paymentEdge)

	r.fake.Close()
	checkUpdate(t, d, record(value), paymentEdge) // from the cache
	_, err := d.Decode(t.Context(), record([]byte{0, 0, 0, 0, 1}))
	checkTrouble(t, err, r.fake.URL())
	_, err = NewResultEncoder(t.Context(), Avro, r.Registry, "fraud.results")
	checkTrouble(t, err, "fraud.results-value")
}

func guidRecord() *kgo.Record {
	return &kgo.Record{Value: []byte{0}, Headers: []kgo.RecordHeader{{Key: HeaderSchemaID, Value: append([]byte{1}, make([]byte, 16)...)}}}
}

func TestAGUIDCannotStallAnOlderRegistry(t *testing.T) {
	for _, body := range []string{`{"error_code":404,"message":"HTTP 404 Not Found"}`, `{"detail":"Not Found"}`, "<html>", ""} {
		r := startRegistry(t)
		r.fake.Intercept(func(w http.ResponseWriter, request *http.Request) bool {
			return strings.Contains(request.URL.Path, "guids") && answer(404, body)(w, request)
		})
		checkRejection(t, must(NewDecoder(Avro, nil, r.Registry)), guidRecord(), ReasonUnknownSchema, "no schema")
	}
}

func TestABatchAsksOnceForAnUnknownSchema(t *testing.T) {
	r := startRegistry(t)
	var requests atomic.Int64
	r.fake.Intercept(func(http.ResponseWriter, *http.Request) bool { requests.Add(1); return false })
	batch := must(NewDecoder(Avro, payment, r.Registry)).NewBatch()
	for i := range byte(20) {
		if _, err := batch.Decode(t.Context(), record([]byte{0, 0, 0, 0, 1 + i%2})); asRejection(t, err).Reason != ReasonUnknownSchema {
			t.Fatal(err)
		}
	}
	if n := requests.Load(); n != 2 {
		t.Errorf("%d requests for 2 schemas", n)
	}
}

func TestAPasswordThatEndsTheHostIsRefused(t *testing.T) {
	for _, password := range []string{"/s3cr", "12/s3cr", "?s3cr", "12#s3cr", "a@b/s3cr"} {
		if _, err := NewRegistry("https://KEY:" + password + "@localhost"); err == nil || strings.Contains(err.Error(), "s3cr") {
			t.Errorf("%s: got %v, want an error without the password", password, err)
		}
	}
}

func TestASchemaMayArriveAfterARecordThatNamedIt(t *testing.T) {
	r := startRegistry(t)
	d := must(NewDecoder(Avro, payment, r.Registry))
	value := startRegistry(t).write(paymentSchema, paymentDatum())
	checkRejection(t, d, record(value), ReasonUnknownSchema, "1001")
	r.add(paymentSchema)
	checkUpdate(t, d, record(value), paymentEdge)
}

func TestOnlyAvroSchemasAreUsed(t *testing.T) {
	r := startRegistry(t)
	r.fake.SeedSchema("s", 1, 1, sr.Schema{Schema: `{"type":"string"}`, Type: sr.TypeJSON})
	checkRejection(t, must(NewDecoder(Avro, nil, r.Registry)), record([]byte{0, 0, 0, 0, 1, 0}), ReasonInvalidSchema, "JSON")
}

func TestPasswordIsSentAndNeverShown(t *testing.T) {
	r := startRegistry(t, srfake.WithAuth("Basic "+base64.StdEncoding.EncodeToString([]byte("ada:s3cr@t"))))
	value := r.write(paymentSchema, paymentDatum())
	decoderFor := func(credentials string) *Decoder {
		return must(NewDecoder(Avro, payment, must(NewRegistry(strings.Replace(r.fake.URL(), "//", "//"+credentials+"@", 1)))))
	}
	checkUpdate(t, decoderFor("ada:s3cr%40t"), record(slices.Clone(value)), paymentEdge)
	_, refused := decoderFor("ada:s3cr").Decode(t.Context(), record(value))
	r.fake.Close()
	_, down := decoderFor("ada:s3cr").Decode(t.Context(), record(value))
	_, malformed := NewRegistry("http://ada:s3cr%zz@localhost")
	for _, err := range []error{refused, down, malformed} {
		if err == nil || strings.Contains(err.Error(), "s3cr") {
			t.Errorf("got %v, want an error without the password", err)
		}
	}
}

func TestConcurrentDecodersShareSchemas(t *testing.T) {
	const workers, schemas = 4, 8
	r := startRegistry(t)
	var values [][]byte
	for i := range schemas {
		values = append(values, r.write(paymentSchema+strings.Repeat(" ", i), paymentDatum()))
	}
	var requests atomic.Int64
	r.fake.Intercept(func(http.ResponseWriter, *http.Request) bool { requests.Add(1); return false })
	avro, json := must(NewDecoder(Avro, payment, r.Registry)), must(NewDecoder(JSON, payment, nil))
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := range 200 {
				checkUpdate(t, avro, record(slices.Clone(values[i%schemas])), paymentEdge)
				checkUpdate(t, json, record(benchmarkPayment), paymentEdge)
			}
		})
	}
	group.Wait()
	if n := requests.Load(); n > workers*schemas {
		t.Errorf("%d requests for %d schemas", n, schemas)
	}
}

func TestCacheIsBounded(t *testing.T) {
	for size, most := range map[int]int{1: maxCachedSchemas, 1 << 20: maxCachedBytes >> 20} {
		var c cache[int]
		schema := &writerSchema{text: strings.Repeat(" ", size)}
		for id := range 2*most + 1 {
			c.put(refOfID(uint32(id)), schema, id)
			if got, _ := c.get(refOfID(uint32(id))); got != id || len(*c.entries.Load()) > most {
				t.Fatalf("after schema %d: got %d, among %d entries", id, got, len(*c.entries.Load()))
			}
		}
	}
}
