package demo

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

// A Report is what a demo committed, and how fast.
type Report struct {
	// DeadLetters counts the records that the service rejected.
	DeadLetters int64

	alerts  alerts
	tables  []*table
	version engine.Version
	changes int

	sent, rejected int64
	partitions     int
	perSecond      float64
	liveRate       int // 0 if the latency is that of a backlog
	p50, p99       time.Duration
}

// A table is the folded results of one analysis.
type table struct {
	config.Analysis
	values map[string]engine.Value
}

// Report reads everything that was committed.
func (d *Demo) Report(ctx context.Context) (*Report, error) {
	if err := d.stopwatch.catchUp(ctx, d); err != nil {
		return nil, err
	}
	r := d.report
	r.sent, r.p50, r.p99 = d.sender.Acknowledged(), d.stopwatch.quantile(0.5), d.stopwatch.quantile(0.99)
	byName := map[string]*table{}
	for _, a := range d.Config.Analyses {
		byName[a.Name] = &table{Analysis: a, values: map[string]engine.Value{}}
		r.tables = append(r.tables, byName[a.Name])
	}
	err := tail.Results(ctx, d.Config, tail.Options{}, func(result *schemas.Result, _ *kgo.Record) error {
		r.version, r.changes = result.Version, r.changes+len(result.Changes)
		for _, change := range result.Changes {
			byName[change.Analysis].fold(change)
		}
		return nil
	})
	if r.alerts.analyses = d.Config.Analyses; err == nil {
		err = tail.Alerts(ctx, d.Config, tail.Options{}, func(alert *schemas.Alert, _ *kgo.Record) error {
			r.alerts.add(alert)
			return nil
		})
	}
	if err != nil {
		return nil, err
	}
	return &r, tail.DeadLetters(ctx, d.Config, tail.Options{}, func(*tail.DeadLetter) error {
		r.DeadLetters++
		return nil
	})
}

func (t *table) fold(change engine.Change) {
	if t.values[change.Vertex] = change.New; !change.New.Valid {
		delete(t.values, change.Vertex)
	}
}
