package faults

import (
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/linkedin/goavro/v2"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"
	"github.com/twmb/franz-go/pkg/sr/srfake"

	"github.com/hopstream/hopstream/internal/servicetest"
)

const paymentPartitions = 2

// A load sends native updates, of which some are bad, and Avro payments. Some
// go in transactions, of which half are aborted. It ignores failures: the audit
// goes by what the topics hold.
type load struct {
	d        *servicetest.Deployment
	payments string
	registry *registry
	interval time.Duration
	stop     func()

	mu     sync.Mutex
	random *rand.Rand
}

func (l *load) start(t *testing.T) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(t.Context()))
	plain, err := l.d.Dial("load")
	must(t, err)
	var senders sync.WaitGroup
	senders.Go(func() {
		every(ctx, l.interval, func() { plain.ProduceSync(ctx, l.records(4)...) })
		plain.Close()
	})
	senders.Go(func() {
		for ctx.Err() == nil {
			l.transact(ctx)
		}
	})
	l.stop = sync.OnceFunc(func() {
		cancel()
		senders.Wait()
	})
	t.Cleanup(l.stop)
}

func every(ctx context.Context, interval time.Duration, do func()) {
	for tick := time.Tick(interval); ctx.Err() == nil; <-tick {
		do()
	}
}

func (l *load) upstream() (*kgo.Client, error) {
	return l.d.Dial("upstream", kgo.TransactionalID(l.d.Name+"-upstream"))
}

// transact returns at the first error. The next client aborts what it left open.
func (l *load) transact(ctx context.Context) {
	client, err := l.upstream()
	if err != nil {
		panic(err) // its options are constant
	}
	defer client.Close()
	for end, tick := kgo.TryAbort, time.Tick(200*time.Millisecond); err == nil; end = !end {
		<-tick
		if err = client.BeginTransaction(); err == nil {
			err = client.ProduceSync(ctx, l.records(5)...).FirstErr()
		}
		if err == nil {
			err = client.EndTransaction(ctx, end)
		}
	}
}

// finish stops the load, and leaves no transaction open.
func (l *load) finish(t *testing.T) {
	l.stop()
	eventually(t, "the load's last transaction to end", func() bool {
		client, err := l.upstream()
		must(t, err)
		defer client.Close()
		_, _, err = client.ProducerID(t.Context())
		return err == nil
	})
}

// records returns some updates and a payment, all among the same few vertices.
func (l *load) records(updates int) []*kgo.Record {
	l.mu.Lock()
	defer l.mu.Unlock()
	vertex := func() string { return fmt.Sprint("v", l.random.IntN(400)) }
	value := l.registry.encode(map[string]any{"payer": vertex(), "payee": vertex(), "amount": float64(l.random.IntN(800)) / 100})
	return append(l.d.Updates(updates), &kgo.Record{Topic: l.payments, Partition: l.random.Int32N(paymentPartitions), Value: value})
}

// A registry is a schema registry that can be taken down, for the members only.
type registry struct {
	url     string
	down    atomic.Bool
	refused atomic.Int64

	direct  *sr.Client
	schemas int
	latest  atomic.Pointer[schema]
}

type schema struct {
	id    int
	codec *goavro.Codec
}

func newRegistry(t *testing.T) *registry {
	fake := srfake.New()
	t.Cleanup(fake.Close)
	target, err := url.Parse(fake.URL())
	must(t, err)
	r, forward := &registry{}, httputil.NewSingleHostReverseProxy(target)
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		if r.down.Load() {
			r.refused.Add(1)
			panic(http.ErrAbortHandler)
		}
		forward.ServeHTTP(w, request)
	}))
	t.Cleanup(front.Close)
	r.url = front.URL
	r.direct, err = sr.NewClient(sr.URLs(fake.URL()))
	must(t, err)
	r.evolve(t)
	return r
}

// evolve gives the payments a schema that no member has seen.
func (r *registry) evolve(t *testing.T) {
	r.schemas++
	text := fmt.Sprintf(`{"type":"record","name":"Payment%d","fields":[
		{"name":"payer","type":"string"},{"name":"payee","type":"string"},{"name":"amount","type":"double"}]}`, r.schemas)
	registered, err := r.direct.CreateSchema(t.Context(), "payments-value", sr.Schema{Schema: text})
	must(t, err)
	codec, err := goavro.NewCodec(text)
	must(t, err)
	r.latest.Store(&schema{registered.ID, codec})
}

func (r *registry) encode(payment map[string]any) []byte {
	s := r.latest.Load()
	value, err := s.codec.BinaryFromNative(binary.BigEndian.AppendUint32([]byte{0}, uint32(s.id)), payment)
	if err != nil {
		panic(err) // the fields are the schema's
	}
	return value
}
