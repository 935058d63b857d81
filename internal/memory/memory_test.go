package memory

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestGarbageIsBoundedByThePointersNotByTheGraph(t *testing.T) {
	t.Setenv("GOGC", "")
	Tune()
	graph := make([]uint64, 1<<30/8) // never touched, so it takes no memory
	goal := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}}
	for deadline := time.Now().Add(time.Minute); ; {
		runtime.GC()
		metrics.Read(goal)
		headroom := int64(goal[0].Value.Uint64()) - 1<<30
		if headroom > minHeadroom/2 && headroom < 2*minHeadroom {
			break
		}
		if time.Now().After(deadline) {
			t.Fatalf("garbage may grow to %d MiB beside a graph of 1 GiB", headroom>>20)
		}
	}
	runtime.KeepAlive(graph)
}
