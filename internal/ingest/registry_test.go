package ingest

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

	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/schemas"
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
	if _, rejected := errors.AsType[*schemas.Rejection](err); err == nil || rejected || !strings.Contains(err.Error(), inMessage) || len(err.Error()) > 1024 {
		t.Errorf("got %.2000v, want a short error with %q that is no Rejection", err, inMessage)
	}
}

func TestRegistryTroubleIsNoRejection(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, payment, r.Client))
	value := write(r, paymentSchema, paymentDatum())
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
		{503, strings.Repeat("x", registry.MaxResponseBytes+1), "503"},
		{200, "<html>Sign in</html>", "decode"},
		{200, "{}", "no schema"},
	} {
		r.Fake.Intercept(answer(c.status, c.body))
		_, err := d.Decode(t.Context(), record(value))
		checkTrouble(t, err, c.inMessage)
		_, err = d.Decode(t.Context(), guidRecord())
		checkTrouble(t, err, c.inMessage)
		r.Fake.ClearInterceptors()
	}
	checkUpdate(t, d, record(slices.Clone(value)), paymentEdge)

	r.Fake.Close()
	checkUpdate(t, d, record(value), paymentEdge) // from the cache
	_, err := d.Decode(t.Context(), record([]byte{0, 0, 0, 0, 1}))
	checkTrouble(t, err, r.Fake.URL())
	_, err = encode.NewResultEncoder(t.Context(), schemas.Avro, r.Client, "fraud.results")
	checkTrouble(t, err, "fraud.results-value")
}

func guidRecord() *kgo.Record {
	return &kgo.Record{Value: []byte{0}, Headers: []kgo.RecordHeader{{Key: registry.HeaderValueSchema, Value: append([]byte{1}, make([]byte, 16)...)}}}
}

func TestAGUIDCannotStallAnOlderRegistry(t *testing.T) {
	for _, body := range []string{`{"error_code":404,"message":"HTTP 404 Not Found"}`, `{"detail":"Not Found"}`, "<html>", ""} {
		r := registrytest.Start(t)
		r.Fake.Intercept(func(w http.ResponseWriter, request *http.Request) bool {
			return strings.Contains(request.URL.Path, "guids") && answer(404, body)(w, request)
		})
		checkRejection(t, must(NewDecoder(schemas.Avro, nil, r.Client)), guidRecord(), schemas.ReasonUnknownSchema, "no schema")
	}
}

func TestABatchAsksOnceForAnUnknownSchema(t *testing.T) {
	r := registrytest.Start(t)
	var requests atomic.Int64
	r.Fake.Intercept(func(http.ResponseWriter, *http.Request) bool { requests.Add(1); return false })
	batch := must(NewDecoder(schemas.Avro, payment, r.Client)).NewBatch()
	for i := range byte(20) {
		if _, err := batch.Decode(t.Context(), record([]byte{0, 0, 0, 0, 1 + i%2})); asRejection(t, err).Reason != schemas.ReasonUnknownSchema {
			t.Fatal(err)
		}
	}
	if n := requests.Load(); n != 2 {
		t.Errorf("%d requests for 2 schemas", n)
	}
}

func TestASchemaMayArriveAfterARecordThatNamedIt(t *testing.T) {
	r := registrytest.Start(t)
	d := must(NewDecoder(schemas.Avro, payment, r.Client))
	value := write(registrytest.Start(t), paymentSchema, paymentDatum())
	checkRejection(t, d, record(value), schemas.ReasonUnknownSchema, "1001")
	r.Add(paymentSchema)
	checkUpdate(t, d, record(value), paymentEdge)
}

func TestOnlyAvroSchemasAreUsed(t *testing.T) {
	r := registrytest.Start(t)
	r.Fake.SeedSchema("s", 1, 1, sr.Schema{Schema: `{"type":"string"}`, Type: sr.TypeJSON})
	checkRejection(t, must(NewDecoder(schemas.Avro, nil, r.Client)), record([]byte{0, 0, 0, 0, 1, 0}), schemas.ReasonInvalidSchema, "JSON")
}

func TestPasswordIsSentAndNeverShown(t *testing.T) {
	r := registrytest.Start(t, srfake.WithAuth("Basic "+base64.StdEncoding.EncodeToString([]byte("ada:s3cr@t"))))
	value := write(r, paymentSchema, paymentDatum())
	decoderFor := func(credentials string) *Decoder {
		return must(NewDecoder(schemas.Avro, payment, must(registry.New(strings.Replace(r.Fake.URL(), "//", "//"+credentials+"@", 1), nil))))
	}
	checkUpdate(t, decoderFor("ada:s3cr%40t"), record(slices.Clone(value)), paymentEdge)
	_, refused := decoderFor("ada:s3cr").Decode(t.Context(), record(value))
	r.Fake.Close()
	_, down := decoderFor("ada:s3cr").Decode(t.Context(), record(value))
	_, malformed := registry.New("http://ada:s3cr%zz@localhost", nil)
	for _, err := range []error{refused, down, malformed} {
		if err == nil || strings.Contains(err.Error(), "s3cr") {
			t.Errorf("got %v, want an error without the password", err)
		}
	}
}

func TestConcurrentDecodersShareSchemas(t *testing.T) {
	const workers, versions = 4, 8
	r := registrytest.Start(t)
	var values [][]byte
	for i := range versions {
		values = append(values, write(r, paymentSchema+strings.Repeat(" ", i), paymentDatum()))
	}
	var requests atomic.Int64
	r.Fake.Intercept(func(http.ResponseWriter, *http.Request) bool { requests.Add(1); return false })
	avro, json := must(NewDecoder(schemas.Avro, payment, r.Client)), must(NewDecoder(schemas.JSON, payment, nil))
	var group sync.WaitGroup
	for range workers {
		group.Go(func() {
			for i := range 200 {
				checkUpdate(t, avro, record(slices.Clone(values[i%versions])), paymentEdge)
				checkUpdate(t, json, record(benchmarkPayment), paymentEdge)
			}
		})
	}
	group.Wait()
	if n := requests.Load(); n > workers*versions {
		t.Errorf("%d requests for %d schemas", n, versions)
	}
}
