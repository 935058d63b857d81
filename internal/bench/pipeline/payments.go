package pipeline

import (
	"context"
	"math/bits"
	"strconv"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	graphs "github.com/hopstream/hopstream/internal/bench"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// The fields of a payment.
const payer, payee, amount = "payer", "payee", "amount"

var paymentMapping = mapping.Edges(payer, payee, amount, "")

// payments are encoded beforehand, so that sending takes little from the subject.
type payments struct {
	bytes []byte
	ends  []int // of each record's key, and of its value
}

func account(id uint64) string { return "acct-" + strconv.FormatUint(id, 10) }

// encodePayments makes payments of the edges of a Kronecker graph.
func encodePayments(ctx context.Context, format schemas.Format, registryURL string, count int) (*payments, error) {
	registry, err := schemas.NewRegistry(registryURL)
	if err != nil {
		return nil, err
	}
	encoder, err := schemas.NewUpdateEncoder(ctx, format, &paymentMapping, registry, "payments")
	if err != nil {
		return nil, err
	}
	p := &payments{ends: make([]int, 1, 1+2*count)}
	for _, e := range graphs.Kronecker(bits.Len(uint(count / 16)))[:count] {
		u := engine.Update{Op: engine.InsEdge, Src: account(e.Src), Dst: account(e.Dst), Weight: float64((e.Src+e.Dst)%12800) / 100}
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
