// Package memory fits Go's garbage collector to a process that is mostly graph.
package memory

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// minHeadroom is garbage that is always allowed, so that a small heap is not
// collected all the time.
const minHeadroom = 48 << 20

// Tune sets the collector's pace, unless GOGC does, and keeps the process within
// 90% of its container's memory limit, unless GOMEMLIMIT sets one for the heap.
var Tune = sync.OnceFunc(func() {
	t := tuner{pacing: os.Getenv("GOGC") == ""}
	if limit, err := memlimit.FromCgroup(); err == nil && os.Getenv("GOMEMLIMIT") == "" {
		t.limit = int64(limit / 10 * 9)
	}
	t.adjust()
})

type tuner struct {
	pacing bool
	limit  int64 // 0 for none
}

// adjust prepares the next collection, and runs again after it.
func (t tuner) adjust() {
	if t.pacing {
		debug.SetGCPercent(gcPercent(read("/gc/heap/live:bytes"), read("/gc/scan/heap:bytes")))
	}
	if t.limit > 0 {
		debug.SetMemoryLimit(max(t.limit-outsideHeap(), minHeadroom))
	}
	runtime.AddCleanup(new(*byte), tuner.adjust, t)
}

// gcPercent lets garbage grow to three times the part of the heap that holds
// pointers, which is what a collection costs.
func gcPercent(live, scanned int64) int {
	const smallestHeap = 4 << 20 // Go applies the percentage to no less
	return int(max(1, 100*max(3*scanned, minHeadroom)/max(live, smallestHeap)))
}

// outsideHeap returns the resident memory that Go's own limit does not count:
// on Linux, most of the graph.
func outsideHeap() int64 {
	var size, resident, shared int64
	statm, err := os.ReadFile("/proc/self/statm")
	if err == nil {
		_, err = fmt.Sscan(string(statm), &size, &resident, &shared)
	}
	if err != nil {
		return 0
	}
	counted := read("/memory/classes/total:bytes") - read("/memory/classes/heap/released:bytes")
	return max(0, (resident-shared)*int64(os.Getpagesize())-counted)
}

func read(metric string) int64 {
	sample := []metrics.Sample{{Name: metric}}
	metrics.Read(sample)
	return int64(sample[0].Value.Uint64())
}
