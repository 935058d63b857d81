package engine

import (
	"math"
	"testing"
)

func TestARestoreMakesRoomForWhatItExpectsAndCanBelieve(t *testing.T) {
	allocated := func(edges int, expected uint64) (total int) {
		for room := 0; room < edges; total += room {
			room += roomAfter(room, expected)
		}
		return total
	}
	for _, edges := range []int{1000, 270_000, 15_000_000, 900_000_000} {
		if got := allocated(edges, uint64(edges)); got > edges*9/8 {
			t.Errorf("%d edges took room for %d", edges, got)
		}
		for _, damaged := range []uint64{0, 1 << 50, math.MaxUint64} {
			if got := allocated(edges, damaged); got > 70*edges {
				t.Errorf("%d edges took room for %d, as %d were expected", edges, got, damaged)
			}
		}
	}
}
