// Package memory fits Go's garbage collector to a heap that is mostly graph.
package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

const minHeadroom = 64 << 20

// Tune sets the collector's pace, unless GOGC does, and its limit to 90% of the
// container's, unless GOMEMLIMIT does. All of the graph lies in Go's heap, so
// the limit counts it.
var Tune = sync.OnceFunc(func() {
	_, _ = memlimit.Set() // it fails where there are no containers
	if os.Getenv("GOGC") == "" {
		pace(0)
	}
})

// pace sets the next collection's distance, and runs again after it.
func pace(current int) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	percent := gcPercent(samples[0].Value.Uint64(), samples[1].Value.Uint64())
	if percent != current {
		debug.SetGCPercent(percent)
	}
	runtime.AddCleanup(new(*byte), pace, percent)
}

// gcPercent lets garbage grow as large as the part of the heap that holds
// pointers, which is what a collection costs. By default it could grow as large
// as the whole graph, whose edges and values cost the collector nothing.
func gcPercent(live, scanned uint64) int {
	const smallestHeap = 4 << 20 // Go applies the percentage to no less
	return int(max(1, 100*max(scanned, minHeadroom)/max(live, smallestHeap)))
}
