package store

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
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

// Is makes it an ErrDamaged.
func (d *DamageError) Is(target error) bool { return target == ErrDamaged }

var (
	errBrokenChain    = errors.New("the frame does not continue the frame before it")
	errMissingSegment = errors.New("the segment before this one is missing or cut short")
)

// A place is a byte of the log. Its segment is 0 in a log that has none.
type place struct {
	segment uint64
	offset  int
	final   bool // the segment takes no more frames
}

// A scan walks a log's intact frames, from the first after its state.
type scan struct {
	state State
	end   place // of the frame that state describes
}

// run calls visit after each frame. It returns a *DamageError where the log has one.
func (s *scan) run(fs FS, visit func(*Frame) error) error {
	segments, err := segmentFiles.list(fs)
	if err != nil {
		return err
	}
	segments = slices.DeleteFunc(segments, func(segment uint64) bool { return segment <= s.state.Seq })
	for i, segment := range segments {
		if segment != s.state.Seq+1 {
			return &DamageError{Segment: segmentFiles.name(segment), Cause: errMissingSegment}
		}
		data, err := fs.ReadFile(segmentFiles.name(segment))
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
			return fmt.Errorf("segment %s: %w", segmentFiles.name(segment), err)
		case err != nil:
			return &DamageError{Segment: segmentFiles.name(segment), Offset: offset, Cause: err, Torn: last && !holdsFrame(data[offset:])}
		case !s.state.Continues(f):
			return &DamageError{Segment: segmentFiles.name(segment), Offset: offset, Cause: errBrokenChain}
		}
		offset += len(f.Bytes)
		s.state.Advance(f)
		s.end = place{segment: segment, offset: offset}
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
