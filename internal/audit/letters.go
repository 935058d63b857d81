package audit

import (
	"context"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/internal/tail"
	"github.com/hopstream/hopstream/schemas"
)

// A letter is the little that is kept of a dead letter until its record is read.
type letter struct {
	offset, source int64
	contents       uint64 // a hash, or 0 if the letter had no room for them
}

func (l *ledger) placeOfLetter(d letter) Place { return Place{l.letters.topic, 0, d.offset} }

func (s *session) placeAt(offset int64) Place { return Place{s.topic, s.number, offset} }

// lettersAreGone reports whether the topic has been trimmed or deleted.
func (l *ledger) lettersAreGone() bool { return l.letters.Start > 0 || l.letters.reader == nil }

// findLetter settles a record by its dead letter, if it has one.
func (l *ledger) findLetter(ctx context.Context, s *session, record *kgo.Record) (found bool, err error) {
	for more := true; more && err == nil; {
		switch {
		case len(s.letters) == 0:
			more, err = l.readLetter(ctx, s)
		case s.letters[0].source < record.Offset:
			err = l.dropLetter(ctx, s)
		case s.letters[0].source == record.Offset:
			return true, l.matchLetter(ctx, s, record)
		default:
			return false, nil
		}
	}
	return false, err
}

// readLetter gives the next dead letter to its session. Unless that is the busy
// one, it settles its record at once if it can: a session in which everything
// is rejected has no results to move it on.
func (l *ledger) readLetter(ctx context.Context, busy *session) (more bool, err error) {
	record, err := l.letters.take(ctx, l.letters.End)
	if record == nil {
		return false, err
	}
	l.report.DeadLetters++
	source := Place(tail.DeadLetterOf(record).Source)
	if source.Partition < 0 || source.Offset < 0 {
		l.report.find(Malformed, placeOf(record), "the dead letter's headers do not name a record; let only hopstream write to the topic")
		return true, nil
	}
	s := l.session(source, placeOf(record))
	if s == nil {
		return true, nil
	}
	s.letters = append(s.letters, letter{record.Offset, source.Offset, contents(record)})
	if s == busy || len(s.letters) > 1 {
		return true, nil
	}
	next, err := s.peek(ctx, source.Offset+1)
	if next == nil || next.Offset != source.Offset {
		return true, err
	}
	l.report.Inputs++
	s.inHand = s.inHand[1:]
	return true, l.matchLetter(ctx, s, next)
}

func (l *ledger) matchLetter(ctx context.Context, s *session, record *kgo.Record) error {
	d := s.letters[0]
	s.letters, s.settled, s.hasLetter = s.letters[1:], max(s.settled, record.Offset+1), true
	if d.contents != 0 && d.contents != hashRecord(record, record.Value) {
		l.report.find(Malformed, l.placeOfLetter(d), "the dead letter's key, value or headers are not those of %v", placeOf(record))
	}
	_, accepted, err := s.decode(ctx, record)
	if accepted {
		l.report.skip("why some records of %s were rejected, as this configuration accepts them", s.topic)
	}
	return err
}

// dropLetter judges a session's first letter, for which no record is left to read.
func (l *ledger) dropLetter(ctx context.Context, s *session) error {
	d := s.letters[0]
	s.letters = s.letters[1:]
	source, at := s.placeAt(d.source), l.placeOfLetter(d)
	if d.source >= s.Start && d.source < s.settled && !l.compacted[s.topic] {
		l.late(source, at)
		return nil
	}
	return l.absent(ctx, s, source, at)
}

// finishLetters judges the letters that no record has called for. Those of a
// session that has not been read so far lie beyond the cut.
func (l *ledger) finishLetters(ctx context.Context) (err error) {
	for more := true; more && err == nil; {
		more, err = l.readLetter(ctx, nil)
	}
	for _, s := range l.sessions {
		for err == nil && len(s.letters) > 0 && (s.letters[0].source < max(s.settled, s.Start) || s.letters[0].source >= s.End) {
			err = l.dropLetter(ctx, s)
		}
	}
	return err
}

// isAbridged reports whether an outcome says that it lacks some of its record.
func isAbridged(outcome *kgo.Record) bool {
	return slices.ContainsFunc(outcome.Headers, func(h kgo.RecordHeader) bool { return h.Key == schemas.HeaderOmitted })
}

func contents(deadLetter *kgo.Record) uint64 {
	if isAbridged(deadLetter) {
		return 0
	}
	return hashRecord(deadLetter, deadLetter.Value)
}

// envelope is a hash of what a result keeps of its record.
func envelope(record *kgo.Record) uint64 { return hashRecord(record, nil) }

var seed = maphash.MakeSeed()

// hashRecord leaves out the headers that the service adds or drops.
func hashRecord(record *kgo.Record, value []byte) uint64 {
	var hash maphash.Hash
	hash.SetSeed(seed)
	add := func(key string, value []byte) {
		maphash.WriteComparable(&hash, [2]uint64{maphash.String(seed, key), maphash.Bytes(seed, value)})
	}
	add(string(record.Key), value)
	for _, header := range record.Headers {
		if !strings.HasPrefix(header.Key, "hopstream.") && header.Key != registry.HeaderValueSchema {
			add(header.Key, header.Value)
		}
	}
	return hash.Sum64()
}
