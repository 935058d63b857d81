package pipeline

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/api/view"
	"github.com/hopstream/hopstream/schemas"
)

// A tally is a batch's share of the metrics, and of what the console shows.
type tally struct {
	unsafe, noops, late, omissions int
	alerts, raised                 int
	watermark                      int64
	reasons                        map[string]int // of dead letters
	lag                            int64
	arrivals                       arrivals
	recent                         view.Recent
}

func newTally() tally { return tally{reasons: map[string]int{}} }

// countVersion takes a nil source and record for a version that no record caused.
func (t *tally) countVersion(receipt *engine.Receipt, source *schemas.Source, record *kgo.Record) {
	t.unsafe += oneIf(receipt.Unsafe)
	t.noops += oneIf(receipt.Noop)
	t.late += oneIf(receipt.Late)
	t.alerts, t.watermark = t.alerts+len(receipt.Alerts), receipt.Watermark
	for i := range receipt.Alerts {
		t.raised += oneIf(receipt.Alerts[i].Raised)
	}
	t.arrivals.add(record)
	t.recent.AddAlerts(receipt, source)
}

func (t *tally) countDeadLetter(record *kgo.Record, why *schemas.Rejection) {
	t.reasons[why.Reason]++
	t.arrivals.add(record)
	t.recent.AddDeadLetter(schemas.Source{Topic: record.Topic, Partition: record.Partition, Offset: record.Offset}, why)
}

func (t *tally) countOmission(omitted bool) { t.omissions += oneIf(omitted) }

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
