//go:build !race

// The race detector allocates too, and drops what pools hold.

package schemas

import "testing"

func TestAnEdgeCostsOneAllocation(t *testing.T) {
	r := startRegistry(t)
	d, framed := must(NewDecoder(Avro, payment, r.Registry)), record(r.write(paymentSchema, paymentDatum()))
	ctx := t.Context()
	if n := testing.AllocsPerRun(100, func() { must(d.Decode(ctx, framed)) }); n > 1 {
		t.Errorf("Avro: %v allocations, want the one for the ids", n)
	}
}
