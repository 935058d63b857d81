//go:build !race

// The race detector allocates too, and drops what pools hold.

package ingest

import (
	"testing"

	"github.com/hopstream/hopstream/internal/registry/registrytest"
	"github.com/hopstream/hopstream/schemas"
)

func TestAnEdgeCostsOneAllocation(t *testing.T) {
	r := registrytest.Start(t)
	d, framed := must(NewDecoder(schemas.Avro, payment, r.Client)), record(write(r, paymentSchema, paymentDatum()))
	ctx := t.Context()
	if n := testing.AllocsPerRun(100, func() { must(d.Decode(ctx, framed)) }); n > 1 {
		t.Errorf("Avro: %v allocations, want the one for the ids", n)
	}
}
