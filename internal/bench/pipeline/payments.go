package pipeline

import (
	"context"
	"math/bits"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	graphs "github.com/hopstream/hopstream/internal/bench"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// The fields of a payment.
const payer, payee, amount, bookedAt = "payer", "payee", "amount", "booked_at"

// paymentsPerMilli is the pace of timed payments, in event time.
const paymentsPerMilli = 50

// payments are encoded beforehand, so that sending takes little from the subject.
type payments struct {
	bytes []byte
	ends  []int // of each record's key, and of its value
}

func account(id uint64) string { return "acct-" + strconv.FormatUint(id, 10) }

// encodePayments makes payments of the edges of a Kronecker graph.
func encodePayments(ctx context.Context, format schemas.Format, registryURL string, count int, timed bool) (*payments, error) {
	registry, err := registry.New(registryURL, nil)
	if err != nil {
		return nil, err
	}
	fields, subject := mapping.Edges(payer, payee, amount, ""), "payments"
	if timed {
		fields, subject = mapping.Edges(payer, payee, amount, bookedAt), "timed-payments"
	}
	encoder, err := ingest.NewUpdateEncoder(ctx, format, &fields, registry, subject)
	if err != nil {
		return nil, err
	}
	p := &payments{ends: make([]int, 1, 1+2*count)}
	start := time.Now().AddDate(0, 0, -1).UnixMilli()
	for i, e := range graphs.Kronecker(bits.Len(uint(count / 16)))[:count] {
		u := engine.Update{Op: engine.InsEdge, Src: account(e.Src), Dst: account(e.Dst), Weight: float64((e.Src+e.Dst)%12800) / 100}
		u.Time = start + int64(i/paymentsPerMilli)
		p.bytes = append(p.bytes, u.Src...)
		keyEnd := len(p.bytes)
		if p.bytes, err = encoder.Encode(p.bytes, &u); err != nil {
			return nil, err
		}
		p.ends = append(p.ends, keyEnd, len(p.bytes))
	}
	return p, nil
}

func (p *payments) record(i int) *kgo.Record {
	ends := p.ends[2*i:]
	return &kgo.Record{Key: p.bytes[ends[0]:ends[1]], Value: p.bytes[ends[1]:ends[2]]}
}
