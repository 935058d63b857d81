package store

import (
	"errors"
	"io"
)

// A FileReport says what one file of a data directory holds.
type FileReport struct {
	Name string
	Size int64
	// First and Last are its intact frames. A snapshot has only a Last.
	First, Last uint64
	// Problem is nil if the file is intact.
	Problem error
}

// Inspect checks each snapshot and each segment by itself, the older ones too,
// which Open does not read.
func Inspect(fs FS) ([]FileReport, error) {
	snapshots, err := snapshotFiles.list(fs)
	if err != nil {
		return nil, err
	}
	var reports []FileReport
	for _, seq := range snapshots {
		snapshot, err := (&Snapshots{fs: fs}).read(seq, io.Discard, nil)
		reports = append(reports, FileReport{Name: snapshotFiles.name(seq), Size: snapshot.Size, Last: seq, Problem: err})
	}
	segments, err := segmentFiles.list(fs)
	for i, segment := range segments {
		report := inspectSegment(fs, segment, i == len(segments)-1)
		if i > 0 && report.Problem == nil {
			if before := reports[len(reports)-1]; before.Problem == nil && before.Last+1 != segment {
				report.Problem = &DamageError{Segment: report.Name, Cause: errMissingSegment}
			}
		}
		reports = append(reports, report)
	}
	return reports, err
}

func inspectSegment(fs FS, segment uint64, last bool) FileReport {
	report := FileReport{Name: segmentFiles.name(segment), First: segment}
	data, err := fs.ReadFile(report.Name)
	s := scan{state: State{Header: Header{Seq: segment - 1}}}
	if first, err := ParseFrame(data); err == nil {
		s.state.Hash, s.state.Version = first.Prev, first.VersionBefore()
	}
	var decoded Decoded
	report.Problem = errors.Join(err, s.segment(segment, data, last, func(f *Frame) error { return f.Decode(&decoded) }))
	report.Size, report.Last = int64(len(data)), s.state.Seq
	return report
}
