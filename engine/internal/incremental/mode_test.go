package incremental

import "testing"

func TestClassifier(t *testing.T) {
	for _, test := range []struct {
		name    string
		work    workload
		workers int
		want    Mode
	}{
		{"a few edges", workload{vertices: 3, edges: 200, largest: 150}, 8, Inline},
		{"one hub", workload{vertices: 2, edges: 200_000, largest: 190_000}, 2, EdgeParallel},
		{"many small lists", workload{vertices: 20_000, edges: 100_000, largest: 40}, 2, VertexParallel},
		{"one worker", workload{vertices: 20_000, edges: 200_000, largest: 100_000}, 1, Inline},
	} {
		if got := classify(test.work, test.workers); got != test.want {
			t.Errorf("%s: got mode %d, want %d", test.name, got, test.want)
		}
	}
}
