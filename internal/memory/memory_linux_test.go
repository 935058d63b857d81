package memory

import (
	"runtime"
	"runtime/debug"
	"syscall"
	"testing"
	"time"
)

// afterCollections waits until the tuner has brought a measure between two bounds.
func afterCollections(t *testing.T, what string, least, most int64, measure func() int64) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); measure() < least || measure() > most; runtime.GC() {
		if time.Now().After(deadline) {
			t.Fatalf("%s is %d MiB, want %d to %d", what, measure()>>20, least>>20, most>>20)
		}
	}
}

func TestTuner(t *testing.T) {
	const limit, mapped, plain = 8 << 30, 256 << 20, 1 << 30
	tuner{pacing: true, limit: limit}.adjust()

	graph, err := syscall.Mmap(-1, 0, mapped, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_POPULATE)
	if err != nil {
		t.Fatal(err)
	}
	afterCollections(t, "what the limit sets aside", mapped*3/4, 2*mapped, func() int64 { return limit - debug.SetMemoryLimit(-1) })
	if err := syscall.Munmap(graph); err != nil {
		t.Fatal(err)
	}

	pointerFree := make([]byte, plain) // never touched, so it takes no memory
	afterCollections(t, "the room for garbage", minHeadroom/2, 2*minHeadroom, func() int64 { return read("/gc/heap/goal:bytes") - plain })
	runtime.KeepAlive(pointerFree)
}
