package pipeline

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/encode"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/outbox"
	"github.com/hopstream/hopstream/internal/store"
	"github.com/hopstream/hopstream/schemas"
)

var resultCauses = [...]schemas.Cause{
	store.CauseRecord: schemas.CauseRecord, store.CauseExpiry: schemas.CauseExpiry, store.CauseConfig: schemas.CauseConfig,
}

// newEncoders registers the schemas, if the format is Avro.
func (s *service) newEncoders(ctx context.Context) (e outbox.Encoders, err error) {
	format := s.cfg.Output.Format
	if e.Results, err = encode.NewResultEncoder(ctx, format, s.registry, s.cfg.ResultsTopic()); err != nil {
		return e, err
	}
	if e.Alerts, err = encode.NewAlertEncoder(ctx, format, s.registry, s.cfg.AlertsTopic()); err == nil && s.cfg.Output.Values {
		e.Values, err = encode.NewValueEncoder(ctx, format, s.registry, s.cfg.ValuesTopic())
	}
	return e, err
}

// addVersion puts a version in the open batch: its update, result, alerts and
// values. The record is nil unless it is the cause.
func (a *applier) addVersion(receipt *engine.Receipt, update *engine.Update, cause store.Cause, record *kgo.Record) error {
	a.open.updates.Add(cause, update, receipt.Watermark)
	a.open.used, a.version = true, receipt.Version
	var source *schemas.Source
	if record != nil {
		a.source = schemas.Source{Topic: record.Topic, Partition: record.Partition, Offset: record.Offset}
		source = &a.source
	}
	a.open.tally.countVersion(receipt, source, record)
	err := a.addResult(receipt, resultCauses[cause], source, record)
	for i := 0; i < len(receipt.Alerts) && err == nil; i++ {
		err = a.open.records.AddAlert(&schemas.Alert{Version: receipt.Version, Source: source, Alert: receipt.Alerts[i]})
	}
	for i := 0; a.hasTable && i < len(receipt.Changes) && err == nil; i++ {
		c := &receipt.Changes[i]
		err = a.open.records.AddValue(&schemas.Value{Version: receipt.Version, Analysis: c.Analysis, Vertex: c.Vertex, Value: c.New})
	}
	if err != nil {
		return kafka.Stopf("%w", err)
	}
	return nil
}

func (a *applier) addResult(receipt *engine.Receipt, cause schemas.Cause, source *schemas.Source, record *kgo.Record) error {
	if len(receipt.Changes) == 0 && a.cfg.Output.Emit == config.EmitChanges {
		return nil
	}
	omitted, err := a.open.records.AddResult(&schemas.Result{
		Version: receipt.Version, Previous: a.emitted, Cause: cause, Source: source,
		Changes: receipt.Changes, Watermark: receipt.Watermark,
	}, record)
	a.open.tally.countOmission(omitted)
	a.emitted = receipt.Version
	return err
}

// noteLate speaks up at the 1st, 10th, 100th... edge of a term that is outside the window.
func (a *applier) noteLate(update *engine.Update, record *kgo.Record, watermark int64) {
	if a.late.RingsFrom(1) {
		a.log.Warn("an edge was outside the window already, and had no effect; check the time's unit and the producer's lag, or widen the window",
			"topic", record.Topic, "partition", record.Partition, "offset", record.Offset,
			"time_of_edge", time.UnixMilli(update.Time).UTC(), "watermark", time.UnixMilli(watermark).UTC(), "so_far", a.late.Count())
	}
}

// addDeadLetter speaks up when an input has had nothing else for long.
func (a *applier) addDeadLetter(s *session, record *kgo.Record, why *schemas.Rejection) {
	a.open.tally.countDeadLetter(record, why)
	a.open.tally.countOmission(a.open.records.AddDeadLetter(record, why))
	if s.rejections.Rejected() {
		a.log.Error("every recent record of an input has been rejected; correct its mapping with 'hopstream check', and then run 'hopstream resend'",
			"topic", record.Topic, "records", s.rejections.Length(), "reason", why.Reason, "detail", why.Message)
	}
}
