// Package audit holds a deployment to its promise, from its topics alone.
//
// It walks the results in version order. Each names its input record, so the
// inputs are read in step with them, and a record that they pass over must have
// a dead letter. The updates go into an [oracle.Graph], whose values, computed
// from scratch, must be those that the results fold to.
package audit

import (
	"context"
	"errors"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafkaclient"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

// Options tune an audit. The zero value suits most.
type Options struct {
	// Every is how many versions lie between computations from scratch. With 0
	// that follows the graph's size, so that they take about as long as the reading.
	Every int
	// LateStart excuses each partition's records before its first result, for a
	// deployment that was told to start later than the oldest record.
	LateStart bool
	// Progress, if set, is told how many offsets the results have, and returns
	// what to call as they are read.
	Progress func(total int) (add func(n int))
}

// An auditor is one audit under way.
type auditor struct {
	cfg      *config.Config
	report   *Report
	cut      *cut
	decoders tail.Decoders

	versions sequence
	ledger   *ledger
	values   *values
	alerts   []*alertPartition
	source   *kgo.Record // of the version being read, or nil
}

// Run audits what a deployment has committed so far. It writes nothing and
// joins no group. An error means that the audit could not be done; what is
// wrong with the deployment is in the report.
func Run(ctx context.Context, cfg *config.Config, options Options) (*Report, error) {
	client, err := kafkaclient.Connect(ctx, cfg.Kafka, readingOptions()...)
	if err != nil {
		return nil, err
	}
	defer client.Close()
	cut, err := takeCut(ctx, client, cfg)
	if err != nil {
		return nil, err
	}
	a, err := newAuditor(cfg, cut, options)
	if err != nil {
		return nil, err
	}
	results, progress := cut.first(cfg.ResultsTopic()), func(int) {}
	if options.Progress != nil {
		progress = options.Progress(int(results.End - results.Start))
	}
	if err := a.walk(ctx, results, progress); err != nil && !errors.Is(err, errEnough) {
		return nil, err
	}
	a.ledger.reportMissing()
	a.values.reportSuspicions()
	return a.report, nil
}

func newAuditor(cfg *config.Config, cut *cut, options Options) (*auditor, error) {
	registry, err := cfg.NewRegistry()
	if err != nil {
		return nil, err
	}
	report := &Report{Findings: []Finding{}, Unchecked: []string{}}
	a := &auditor{cfg: cfg, report: report, cut: cut}
	if a.decoders, err = tail.NewDecoders(cfg); err != nil {
		return nil, err
	}
	trimmed := cut.first(cfg.ResultsTopic()).Start > 0
	a.versions = sequence{report: report, sparse: cfg.Output.Emit == config.EmitChanges, trimmed: trimmed}
	a.values = newValues(cfg, report, options.Every, len(cut.all(cfg.InputTopics()...)))
	if trimmed {
		a.values.loseStart()
	}
	a.openAlerts()
	a.ledger, err = newLedger(cfg, cut, registry, report, a.values)
	if err == nil {
		a.ledger.lateStart = options.LateStart || trimmed
	}
	return a, err
}

// errEnough ends an audit that has made as many findings as are listed.
var errEnough = errors.New("enough findings")

func (a *auditor) walk(ctx context.Context, results *partition, progress func(int)) error {
	done, whole := results.Start, true
	for record, err := range results.before(ctx, results.End) {
		if err != nil {
			return err
		}
		progress(int(record.Offset + 1 - done))
		done = record.Offset + 1
		result, err := decode(ctx, a, record, (*schemas.Decoder).DecodeResult)
		if err != nil {
			return err
		}
		if whole = result == nil || !a.ledger.endsAt(result); !whole {
			break
		}
		if err := a.check(ctx, result, record); err != nil {
			return err
		}
	}
	a.versions.finish()
	if err := a.ledger.finish(ctx); err != nil {
		return err
	}
	a.values.finish()
	return a.checkTable(ctx, whole)
}

// decode returns nil for a record that is not what its topic holds.
func decode[T any](ctx context.Context, a *auditor, record *kgo.Record, as func(*schemas.Decoder, context.Context, *kgo.Record) (T, error)) (*T, error) {
	decoded, err := as(a.decoders.For(record), ctx, record)
	if why, ok := errors.AsType[*schemas.Rejection](err); ok {
		a.report.find(Malformed, placeOf(record), "%s", why.Message)
		return nil, nil
	}
	return &decoded, err
}

func (a *auditor) check(ctx context.Context, result *schemas.Result, record *kgo.Record) error {
	at := placeOf(record)
	if a.report.isFull() {
		return errEnough
	}
	if result == nil || !a.versions.admit(result, at) {
		return nil
	}
	if result.Part == 1 {
		if err := a.beginVersion(ctx, result, at); err != nil {
			return err
		}
	}
	if a.source != nil && !isAbridged(record) && envelope(record) != envelope(a.source) {
		a.report.find(Malformed, at, "version %d lacks the key or headers of %v", result.Version, placeOf(a.source))
	}
	if a.values.fold(result, at); result.Part < result.Parts {
		return nil
	}
	err := a.foldAlerts(ctx, result.Version)
	a.values.end(result)
	return err
}

// beginVersion brings the graph to a version.
func (a *auditor) beginVersion(ctx context.Context, result *schemas.Result, at Place) (err error) {
	a.source = nil
	a.values.begin(result, at)
	switch {
	case (result.Cause == schemas.CauseRecord) != (result.Source != nil):
		a.report.find(Malformed, at, "the source of version %d does not suit its cause, %v", result.Version, result.Cause)
	case result.Cause == schemas.CauseRecord:
		a.source, err = a.ledger.claim(ctx, Place(*result.Source), at)
	case result.Cause == schemas.CauseConfig:
		a.values.reconfigure()
	}
	a.values.countSilence(a.versions.silent, at)
	return err
}
