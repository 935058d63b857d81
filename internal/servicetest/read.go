package servicetest

import (
	"context"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Read returns a topic's committed records, in offset order within each
// partition. Nothing may be writing to it.
func (d *Deployment) Read(topic string) []*kgo.Record {
	d.t.Helper()
	ends := d.awaitMarkers(topic)
	client, err := d.Dial("audit", kgo.ConsumeTopics(topic), kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.KeepControlRecords())
	Must(d.t, err)
	defer client.Close()
	ctx, cancel := context.WithTimeout(d.t.Context(), Patience)
	defer cancel()

	var records []*kgo.Record
	for len(ends) > 0 {
		fetches := client.PollFetches(ctx)
		Must(d.t, fetches.Err())
		for record := range fetches.RecordsAll() {
			if !record.Attrs.IsControl() {
				records = append(records, record)
			}
			if record.Offset+1 >= ends[record.Partition] {
				delete(ends, record.Partition)
			}
		}
	}
	return records
}

// awaitMarkers waits until no transaction is open in a topic, as a broker ends
// one only after it has answered. It returns the end of each partition that has records.
func (d *Deployment) awaitMarkers(topic string) map[int32]int64 {
	d.t.Helper()
	ends := map[int32]int64{}
	Eventually(d.t, "the end of the transactions in "+topic, func() bool {
		high, err := d.Admin.ListEndOffsets(d.t.Context(), topic)
		stable, err2 := d.Admin.ListCommittedOffsets(d.t.Context(), topic)
		settled := err == nil && err2 == nil && high.Error() == nil
		for partition, end := range high[topic] {
			settled = settled && stable[topic][partition].Offset == end.Offset
			if end.Offset > 0 {
				ends[partition] = end.Offset
			}
		}
		return settled
	})
	return ends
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
