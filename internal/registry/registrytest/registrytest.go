// Package registrytest gives tests a fake schema registry, and Avro written by hand.
package registrytest

import (
	"encoding/binary"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/hopstream/hopstream/internal/registry"
)

// A Registry is a fake registry and a client of it.
type Registry struct {
	*registry.Client
	Fake     *srfake.Registry
	subjects int
}

// Start starts a registry for the length of a test.
func Start(tb testing.TB, options ...srfake.Option) *Registry {
	tb.Helper()
	fake := srfake.New(options...)
	tb.Cleanup(fake.Close)
	client, err := registry.New(fake.URL(), nil)
	if err != nil {
		tb.Fatal(err)
	}
	return &Registry{Client: client, Fake: fake}
}

// Add stores a schema, and returns its framing.
func (r *Registry) Add(schema string) []byte {
	r.subjects++
	id := 1000 + r.subjects
	r.Fake.SeedSchema("subject"+strconv.Itoa(id), 1, id, sr.Schema{Schema: schema})
	return binary.BigEndian.AppendUint32([]byte{0}, uint32(id))
}

// AddUnchecked is Add for a schema that the fake would refuse.
func (r *Registry) AddUnchecked(schema string) []byte {
	r.subjects++
	id := 1000 + r.subjects
	r.Fake.Intercept(func(w http.ResponseWriter, request *http.Request) bool {
		return request.URL.Path == "/schemas/ids/"+strconv.Itoa(id) && json.NewEncoder(w).Encode(sr.Schema{Schema: schema}) == nil
	})
	return binary.BigEndian.AppendUint32([]byte{0}, uint32(id))
}

// Datum writes Avro by hand: an int as a long, a string with its length, bytes as they are.
func Datum(parts ...any) (b []byte) {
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

// RecordOf returns the schema of a record with these names and types.
func RecordOf(name string, namesAndTypes ...string) string {
	var fields []string
	for pair := range slices.Chunk(namesAndTypes, 2) {
		fields = append(fields, `{"name":"`+pair[0]+`","type":`+pair[1]+`}`)
	}
	return `{"type":"record","name":"` + name + `","fields":[` + strings.Join(fields, ",") + `]}`
}
