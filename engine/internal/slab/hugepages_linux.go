package slab

import (
	"syscall"
	"unsafe"
)

const hugePageBytes = 2 << 20

// adviseHugePages asks for huge pages, which many systems give only on request.
func adviseHugePages(start unsafe.Pointer, size uintptr) {
	if size >= hugePageBytes {
		// A refusal costs speed and nothing else.
		_ = syscall.Madvise(unsafe.Slice((*byte)(start), size), syscall.MADV_HUGEPAGE)
	}
}
