//go:build !race

package slab

import (
	"runtime"
	"syscall"
	"unsafe"
)

// mapElements returns n zeroed elements in huge pages outside Go's heap, which
// last as long as the pool. It returns nil if the system refuses.
func mapElements[T any](pool *Pool[T], n int) []T {
	size := n*int(unsafe.Sizeof(*new(T))) + hugePageBytes // room to align
	mapping, err := syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err != nil {
		return nil
	}
	runtime.AddCleanup(pool, func(mapping []byte) { _ = syscall.Munmap(mapping) }, mapping)
	_ = syscall.Madvise(mapping, syscall.MADV_HUGEPAGE) // a refusal costs only speed
	skip := -uintptr(unsafe.Pointer(&mapping[0])) % hugePageBytes
	return unsafe.Slice((*T)(unsafe.Pointer(&mapping[skip])), n)
}

// Discard gives the memory of numbers that are no longer needed back to the
// system now, where the collector would take its time.
func Discard(numbers []uint32) {
	page := uintptr(syscall.Getpagesize())
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(numbers))), 4*len(numbers))
	if skip := -uintptr(unsafe.Pointer(unsafe.SliceData(bytes))) % page; uintptr(len(bytes)) >= skip+page {
		bytes = bytes[skip:]
		_ = syscall.Madvise(bytes[:uintptr(len(bytes))/page*page], syscall.MADV_DONTNEED) // a refusal costs only memory
	}
}
