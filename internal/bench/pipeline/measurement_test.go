package pipeline

import "testing"

func TestEachFigureHasItsOwnMedian(t *testing.T) {
	rounds := [][]Measurement{
		{{}, {Subject: "all", RecordsPerSecond: 30, ShareOfCopy: 0.5, P99Millis: 1}},
		{{}, {Subject: "all", RecordsPerSecond: 10, ShareOfCopy: 0.25, P99Millis: 3}},
		{{}, {Subject: "all", RecordsPerSecond: 20, ShareOfCopy: 0.75, P99Millis: 900}},
	}
	if got := medianOf(rounds, 1); got != (Measurement{Subject: "all", RecordsPerSecond: 20, ShareOfCopy: 0.5, P99Millis: 3}) {
		t.Errorf("of three rounds: %+v", got)
	}
	if got := medianOf(rounds[:2], 1); got != (Measurement{Subject: "all", RecordsPerSecond: 20, ShareOfCopy: 0.375, P99Millis: 2}) {
		t.Errorf("of two rounds: %+v", got)
	}
}
