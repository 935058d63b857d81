package servicetest

import (
	"context"
	"fmt"
	"math/rand/v2"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Updates returns the next records of a seeded stream, in which every op occurs
// and one record in fifty is bad. All partitions touch the same few vertices, so
// the values depend on how they are interleaved.
func (d *Deployment) Updates(count int) []*kgo.Record {
	records := make([]*kgo.Record, count)
	for i := range records {
		w := &d.workload
		w.made++
		records[i] = &kgo.Record{
			Topic: d.Input, Partition: int32(w.random.IntN(d.partitions)),
			Key: fmt.Appendf(nil, "key-%d", w.made), Value: []byte(w.update()),
			Headers: []kgo.RecordHeader{{Key: "trace", Value: fmt.Append(nil, w.made)}},
		}
	}
	return records
}

// Records returns a record of the input's first partition for each value.
func (d *Deployment) Records(values ...string) []*kgo.Record {
	records := make([]*kgo.Record, len(values))
	for i, value := range values {
		records[i] = &kgo.Record{Topic: d.Input, Value: []byte(value)}
	}
	return records
}

// Send publishes records.
func (d *Deployment) Send(records ...*kgo.Record) {
	d.t.Helper()
	Must(d.t, d.TrySend(d.t.Context(), records))
}

// TrySend is Send for a goroutine other than the test's.
func (d *Deployment) TrySend(ctx context.Context, records []*kgo.Record) error {
	return d.client.ProduceSync(ctx, records...).FirstErr()
}

// SendInTransaction publishes records in a transaction, and commits or aborts it.
func (d *Deployment) SendInTransaction(end kgo.TransactionEndTry, records ...*kgo.Record) {
	d.t.Helper()
	client, err := d.Dial("upstream", kgo.TransactionalID(d.Name+"-upstream"))
	Must(d.t, err)
	defer client.Close()
	Must(d.t, client.BeginTransaction())
	Must(d.t, client.ProduceSync(d.t.Context(), records...).FirstErr())
	Must(d.t, client.EndTransaction(d.t.Context(), end))
	d.awaitMarkers(d.Input)
}

type workload struct {
	random *rand.Rand
	made   int
	edges  []string // inserted and not deleted, as JSON fields
}

func newWorkload() workload { return workload{random: rand.New(rand.NewPCG(2, 7))} }

func (w *workload) vertex() string { return fmt.Sprint("v", w.random.IntN(80)) }

func (w *workload) update() string {
	switch w.random.IntN(50) {
	case 0:
		return [...]string{`{"op":"ins_edge","src":"","dst":"v1"}`, `not JSON`, `{"op":"explode"}`}[w.random.IntN(3)]
	case 1:
		return fmt.Sprintf(`{"op":"mark","vertex":%q,"set":"watchlist"}`, w.vertex())
	case 2, 3:
		return fmt.Sprintf(`{"op":"unmark","vertex":%q,"set":"watchlist"}`, w.vertex())
	case 4:
		return fmt.Sprintf(`{"op":%q,"vertex":%q}`, [...]string{"ins_vertex", "del_vertex"}[w.random.IntN(2)], w.vertex())
	case 5, 6:
		return fmt.Sprintf(`{"op":"txn","updates":[%s,%s]}`, w.edgeUpdate(), w.edgeUpdate())
	}
	return w.edgeUpdate()
}

// edgeUpdate keeps the graph sparse, where most updates change some value.
func (w *workload) edgeUpdate() string {
	if len(w.edges) > 60+w.random.IntN(40) {
		oldest := w.edges[0]
		w.edges = w.edges[1:]
		return `{"op":"del_edge",` + oldest + `}`
	}
	edge := fmt.Sprintf(`"src":%q,"dst":%q,"weight":%d`, w.vertex(), w.vertex(), w.random.IntN(8))
	w.edges = append(w.edges, edge)
	return `{"op":"ins_edge",` + edge + `}`
}
