package bench

import (
	"os"
	"runtime"
	"runtime/debug"
	"syscall"
)

// settleMemory forgets what preparing input took, and returns the size of the live heap.
func settleMemory() int64 {
	debug.FreeOSMemory()
	// Only Linux can reset the peak. Elsewhere a small graph's figure is too high.
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func peakResidentBytes() int64 {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // fails only on a wrong argument
	if runtime.GOOS == "darwin" {
		return usage.Maxrss
	}
	return usage.Maxrss * 1024
}
