package bench

import (
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

// settleMemory forgets what reading the input took, and returns what it still holds.
func settleMemory() int64 {
	debug.FreeOSMemory()
	// Only Linux can reset the peak. Elsewhere a small graph's figure is too high.
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
	return liveHeapBytes()
}

func peakResidentBytes() int64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on a wrong argument
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss * 1024
}

func liveHeapBytes() int64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
