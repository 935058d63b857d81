package audit

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// A ledger pairs each input record with its one outcome, and hands the updates
// to the values in version order.
type ledger struct {
	cut    *cut
	report *Report
	values *values
	// sparse lets a record have a version and no result.
	sparse bool
	// lateStart excuses a session's records before its first result.
	lateStart bool

	sessions  []*session
	byPlace   map[Place]*session // at offset 0
	letters   *partition
	compacted map[string]bool
	// missing holds the records that were passed over with no outcome, which may yet come.
	missing map[Place]*kgo.Record
}

// A session is an input partition.
type session struct {
	*partition
	decoder *ingest.Decoder
	// settled is the offset after the last that has an outcome or was passed over.
	settled              int64
	hasResult, hasLetter bool
	// letters have been read, and their records not yet.
	letters []letter
}

func newLedger(cfg *config.Config, cut *cut, registry *registry.Client, report *Report, values *values) (*ledger, error) {
	l := &ledger{
		cut: cut, report: report, values: values, sparse: cfg.Output.Emit == config.EmitChanges,
		letters: cut.first(cfg.DeadLettersTopic()),
		byPlace: map[Place]*session{}, compacted: map[string]bool{}, missing: map[Place]*kgo.Record{},
	}
	decoders := map[string]*ingest.Decoder{}
	for _, input := range cfg.Inputs {
		var err error
		if decoders[input.Topic], err = cfg.NewDecoder(input, registry); err != nil {
			return nil, err
		}
	}
	for _, p := range cut.all(cfg.InputTopics()...) {
		s := &session{partition: p, decoder: decoders[p.topic]}
		l.sessions, l.byPlace[Place{p.topic, p.number, 0}] = append(l.sessions, s), s
	}
	return l, nil
}

// session returns nil, having said why, if no input has the partition.
func (l *ledger) session(source, outcome Place) *session {
	s := l.byPlace[Place{source.Topic, source.Partition, 0}]
	switch {
	case s != nil:
	case l.byPlace[Place{Topic: source.Topic}] == nil:
		l.report.skip("the outcomes of %s, which is not an input in this configuration", source.Topic)
	default:
		l.report.find(Phantom, outcome, "it is the outcome of %v, a partition that does not exist", source)
	}
	return s
}

// endsAt reports whether a result lies beyond the group's offsets, where the
// records without results are not known, in a deployment that has such records.
func (l *ledger) endsAt(r *schemas.Result) bool {
	if !l.sparse || r.Source == nil {
		return false
	}
	committed, known := l.cut.committed[r.Source.Topic][r.Source.Partition]
	return known && r.Source.Offset >= committed
}

// claim settles a session up to the record of a result, applies it, and returns
// it. The record is nil if it cannot be had.
func (l *ledger) claim(ctx context.Context, source, at Place) (*kgo.Record, error) {
	s := l.session(source, at)
	if s == nil {
		l.values.loseGraph("its record is in no input of this configuration")
		return nil, nil
	}
	record, err := l.recordOf(ctx, s, source, at)
	if record == nil {
		return nil, err
	}
	update, accepted, err := s.decode(ctx, record)
	if accepted {
		l.values.apply(update)
	} else {
		l.values.loseGraph("this configuration rejects its record, " + source.String())
	}
	return record, err
}

func (l *ledger) recordOf(ctx context.Context, s *session, source, at Place) (*kgo.Record, error) {
	if source.Offset < s.settled {
		return l.late(source, at), nil
	}
	if err := l.passOver(ctx, s, source.Offset); err != nil {
		return nil, err
	}
	s.settled, s.hasResult = source.Offset+1, true
	record, err := s.take(ctx, s.settled)
	if record != nil {
		l.report.Inputs++
	} else if err == nil {
		l.values.loseGraph("its record, " + source.String() + ", is not there")
		err = l.absent(ctx, s, source, at)
	}
	return record, err
}

// late judges an outcome whose record's turn has passed.
func (l *ledger) late(source, at Place) *kgo.Record {
	record := l.missing[source]
	if record == nil {
		l.report.find(Duplicate, at, "it is a second outcome of %v", source)
		return nil
	}
	delete(l.missing, source)
	l.report.find(Reordered, at, "it is the outcome of %v, and comes after that of a later record", source)
	return record
}

// absent judges an outcome whose record is not in its partition.
func (l *ledger) absent(ctx context.Context, s *session, source, at Place) (err error) {
	if source.Offset < s.Start {
		l.report.skip("the outcomes of the oldest records of %s, which retention has deleted", s.topic)
		return nil
	}
	if _, asked := l.compacted[s.topic]; !asked {
		l.compacted[s.topic], err = l.cut.isCompacted(ctx, s.topic)
	}
	if l.compacted[s.topic] && source.Offset < s.End {
		l.report.skip("the outcomes of the records of %s that compaction has removed", s.topic)
	} else {
		l.report.find(Phantom, at, "it is the outcome of %v, where there is no committed record", source)
	}
	return err
}

// passOver settles the records below limit, none of which has a result.
func (l *ledger) passOver(ctx context.Context, s *session, limit int64) error {
	for record, err := range s.before(ctx, limit) {
		if err == nil {
			err = l.settle(ctx, s, record)
		}
		if err != nil {
			return err
		}
		if len(l.missing) > MaxFindings {
			return errEnough
		}
	}
	return nil
}

func (l *ledger) settle(ctx context.Context, s *session, record *kgo.Record) error {
	l.report.Inputs++
	if found, err := l.findLetter(ctx, s, record); found || err != nil {
		return err
	}
	s.settled = max(s.settled, record.Offset+1)
	if l.lateStart && !s.hasResult {
		l.report.skip("the records of each partition before its first result")
		return nil
	}
	update, accepted, err := s.decode(ctx, record)
	switch {
	case err != nil:
	case accepted && l.sparse:
		l.values.applySilent(update)
	case !accepted && l.lettersAreGone() && !s.hasLetter:
		l.report.skip("the oldest rejected records, whose dead letters have been deleted")
	default:
		l.missing[placeOf(record)] = record
	}
	return err
}

func (s *session) decode(ctx context.Context, record *kgo.Record) (_ engine.Update, accepted bool, _ error) {
	update, err := s.decoder.Decode(ctx, record)
	if _, rejected := errors.AsType[*schemas.Rejection](err); rejected {
		return update, false, nil
	}
	return update, err == nil, err
}

// finish settles what the group has committed beyond the last results.
func (l *ledger) finish(ctx context.Context) error {
	for _, s := range l.sessions {
		committed, known := l.cut.committed[s.topic][s.number]
		if !known && s.End > s.settled {
			l.report.skip("the records of %s after their last results, as the group has no offsets there", s.topic)
			l.values.loseEnd()
		}
		if err := l.passOver(ctx, s, committed); err != nil {
			return err
		}
		s.settled = max(s.settled, min(committed, s.End))
	}
	return l.finishLetters(ctx)
}

func (l *ledger) reportMissing() {
	byPlace := func(a, b Place) int {
		return cmp.Or(strings.Compare(a.Topic, b.Topic), cmp.Compare(a.Partition, b.Partition), cmp.Compare(a.Offset, b.Offset))
	}
	for _, place := range slices.SortedFunc(maps.Keys(l.missing), byPlace) {
		hint := ""
		if s := l.byPlace[Place{place.Topic, place.Partition, 0}]; place.Offset == s.Start {
			hint = "; if the deployment was told to start after it, audit with --late-start"
		}
		l.report.find(Lost, place, "the record has neither a result nor a dead letter%s", hint)
	}
}
