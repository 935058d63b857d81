package pipeline

import (
	"slices"

	"github.com/hopstream/hopstream/schemas"
)

// A Measurement is the speed of one subject in one format.
type Measurement struct {
	Format schemas.Format `json:"format"`
	// Subject is "copy", the service's setting of emit, "screening" or "queries".
	Subject          string  `json:"subject"`
	RecordsPerSecond float64 `json:"records_per_second"`
	ShareOfCopy      float64 `json:"share_of_copy"`
	// ShareOfPlain compares screening and queries with the first setting of emit, which they share.
	ShareOfPlain float64 `json:"share_of_plain,omitempty"`
	P50Millis    float64 `json:"p50_ms"`
	P99Millis    float64 `json:"p99_ms"`
}

func (m *Measurement) figures() []*float64 {
	return []*float64{&m.RecordsPerSecond, &m.ShareOfCopy, &m.ShareOfPlain, &m.P50Millis, &m.P99Millis}
}

// medianOf returns the median of each figure of a subject. So a share compares
// runs that followed each other.
func medianOf(rounds [][]Measurement, subject int) Measurement {
	median := rounds[0][subject]
	for i, figure := range median.figures() {
		var all []float64
		for _, round := range rounds {
			all = append(all, *round[subject].figures()[i])
		}
		slices.Sort(all)
		*figure = (all[(len(all)-1)/2] + all[len(all)/2]) / 2
	}
	return median
}
