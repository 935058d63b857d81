package store

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// A DamageError is where the intact part of a log ends, ahead of its files' end.
type DamageError struct {
	Segment string
	Offset  int
	Cause   error
	// Torn tells the trace of an interrupted write from corruption.
	Torn bool
}

func (d *DamageError) Error() string {
	return fmt.Sprintf("segment %s, byte %d: %v", d.Segment, d.Offset, d.Cause)
}

var (
	errBrokenChain    = errors.New("the frame does not continue the frame before it")
	errMissingSegment = errors.New("the segment before this one is missing or cut short")
)

// A place is a byte of the log. Its segment is 0 in a log that has none.
type place struct {
	segment uint64
	offset  int
}

func segmentName(firstSeq uint64) string { return fmt.Sprintf("%020d.wal", firstSeq) }

// listSegments returns each segment's first sequence number, in order.
func listSegments(fs FS) ([]uint64, error) {
	names, err := fs.List()
	var segments []uint64
	for _, name := range names {
		seq, err := strconv.ParseUint(strings.TrimSuffix(name, ".wal"), 10, 64)
		if err == nil && name == segmentName(seq) {
			segments = append(segments, seq)
		}
	}
	return segments, err
}

// A scan walks a log's intact frames, from the first.
type scan struct {
	state State
	end   place // of the frame that state describes
}

// run calls visit after each frame. It returns a *DamageError where the log has one.
func (s *scan) run(fs FS, visit func(*Frame) error) error {
	segments, err := listSegments(fs)
	if err != nil {
		return err
	}
	for i, segment := range segments {
		if segment != s.state.Seq+1 {
			return &DamageError{Segment: segmentName(segment), Cause: errMissingSegment}
		}
		data, err := fs.ReadFile(segmentName(segment))
		if err != nil {
			return err
		}
		if err := s.segment(segment, data, i == len(segments)-1, visit); err != nil {
			return err
		}
	}
	return nil
}

func (s *scan) segment(segment uint64, data []byte, last bool, visit func(*Frame) error) error {
	for offset := 0; offset < len(data); {
		f, err := ParseFrame(data[offset:])
		switch {
		case errors.Is(err, ErrFormat):
			return fmt.Errorf("segment %s: %w", segmentName(segment), err)
		case err != nil:
			return &DamageError{Segment: segmentName(segment), Offset: offset, Cause: err, Torn: last && !holdsFrame(data[offset:])}
		case !s.state.Continues(f):
			return &DamageError{Segment: segmentName(segment), Offset: offset, Cause: errBrokenChain}
		}
		offset += len(f.Bytes)
		s.state.advance(f)
		s.end = place{segment, offset}
		if err := visit(f); err != nil {
			return err
		}
	}
	return nil
}

// holdsFrame reports whether an intact frame starts anywhere in data.
func holdsFrame(data []byte) bool {
	for {
		at := bytes.Index(data, []byte(magic))
		if at < 0 {
			return false
		}
		if _, err := ParseFrame(data[at:]); err == nil {
			return true
		}
		data = data[at+len(magic):]
	}
}
