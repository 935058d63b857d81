package audit

import (
	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// A sequence checks that versions and their parts follow one another.
type sequence struct {
	report *Report
	// sparse lets versions go without a result, and trimmed lets the first be any.
	sparse, trimmed bool

	version     engine.Version
	part, parts int
	at          Place
	// silent counts the versions so far that have no result.
	silent int64
}

// admit reports whether a result is new. A repeat is to be left out of all other checks.
func (s *sequence) admit(r *schemas.Result, at Place) bool {
	switch {
	case r.Version < s.version, r.Version == s.version && r.Part <= s.part:
		s.report.find(Duplicate, at, "version %d, part %d, comes after version %d, part %d", r.Version, r.Part, s.version, s.part)
		return false
	case r.Version == s.version:
		if r.Part != s.part+1 || r.Parts != s.parts {
			s.report.find(Gap, at, "part %d of %d follows part %d of %d in version %d", r.Part, r.Parts, s.part, s.parts, r.Version)
		}
	default:
		s.begin(r, at)
	}
	s.version, s.part, s.parts, s.at = r.Version, r.Part, r.Parts, at
	return true
}

func (s *sequence) begin(r *schemas.Result, at Place) {
	s.finish()
	s.report.Results++
	if s.report.LastVersion = r.Version; s.version == 0 {
		if s.report.FirstVersion = r.Version; s.trimmed {
			return
		}
	}
	s.silent += int64(r.Version - s.version - 1)
	switch {
	case r.Part != 1:
		s.report.find(Gap, at, "version %d begins with part %d", r.Version, r.Part)
	case r.Previous != s.version:
		s.report.find(Gap, at, "version %d names %d as the result before it, but that is %d", r.Version, r.Previous, s.version)
	case r.Version != s.version+1 && !s.sparse:
		s.report.find(Gap, at, "version %d follows version %d; if it was written with emit: changes, audit with that", r.Version, s.version)
	}
}

// finish checks that the last version is whole.
func (s *sequence) finish() {
	if s.part != s.parts {
		s.report.find(Gap, s.at, "version %d ends with part %d of %d", s.version, s.part, s.parts)
	}
}
