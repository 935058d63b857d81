package servicetest

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
)

// Read returns a topic's committed records, in offset order within each partition.
func (d *Deployment) Read(topic string) (records []*kgo.Record) {
	d.t.Helper()
	ctx, cancel := context.WithTimeout(d.t.Context(), Patience)
	defer cancel()
	Must(d.t, kafka.ReadAll(ctx, d.Dial, "audit", topic, func(record *kgo.Record) error {
		records = append(records, record)
		return nil
	}))
	return records
}

// Header returns the value of a record's last header with a key.
func Header(record *kgo.Record, key string) (value string) {
	for _, header := range record.Headers {
		if header.Key == key {
			value = string(header.Value)
		}
	}
	return value
}

// awaitMarkers waits until no transaction is open in a topic, as a broker ends
// one only after it has answered.
func (d *Deployment) awaitMarkers(topic string) {
	d.t.Helper()
	Eventually(d.t, "the end of the transactions in "+topic, func() bool {
		high, err := d.Admin.ListEndOffsets(d.t.Context(), topic)
		stable, err2 := d.Admin.ListCommittedOffsets(d.t.Context(), topic)
		settled := err == nil && err2 == nil && high.Error() == nil
		for partition, end := range high[topic] {
			settled = settled && stable[topic][partition].Offset == end.Offset
		}
		return settled
	})
}
