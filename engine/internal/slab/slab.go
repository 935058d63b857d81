// Package slab is the engine's memory: pages that never move, carved from a
// few large allocations. Growing never copies, so it never stalls an update.
//
// On Linux the large allocations are huge pages outside Go's heap. Much of the
// engine's time goes to TLB misses, and memory that Go has used before stays in
// small pages.
//
// All of the engine's unsafe code and assembly is here.
package slab

import (
	"sync"
	"unsafe"
)

const (
	// PageBits is the base-2 logarithm of PageLen.
	PageBits = 12
	// PageLen is the number of elements in a page.
	PageLen = 1 << PageBits

	hugePageBytes = 2 << 20
	maxChunkBytes = 32 << 20
)

// A Pool hands out pages and takes them back. It is safe for concurrent use.
type Pool[T any] struct {
	// Scanned must be set if a T can hold the only pointer to something, which
	// the collector would not see outside its heap.
	Scanned bool

	mu     sync.Mutex
	free   []*[PageLen]T
	chunk  []T // what is left of the latest allocation
	carved int // pages ever handed out
}

// Get returns a page: zeroed if it is new, and otherwise as Put left it.
func (p *Pool[T]) Get() *[PageLen]T {
	p.mu.Lock()
	defer p.mu.Unlock()
	if n := len(p.free); n > 0 {
		page := p.free[n-1]
		p.free = p.free[:n-1]
		return page
	}
	if len(p.chunk) == 0 {
		p.allocate()
	}
	page := (*[PageLen]T)(p.chunk)
	p.chunk = p.chunk[PageLen:]
	p.carved++
	return page
}

// Put gives a page back.
func (p *Pool[T]) Put(page *[PageLen]T) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.free = append(p.free, page)
}

// Pages returns how many pages are out.
func (p *Pool[T]) Pages() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.carved - len(p.free)
}

// allocate doubles the pool, up to a limit, so a small graph stays small.
func (p *Pool[T]) allocate() {
	pageBytes := int(unsafe.Sizeof([PageLen]T{}))
	if !p.Scanned && p.carved*pageBytes >= hugePageBytes/4 {
		size := min(max(p.carved*pageBytes, 2*hugePageBytes), maxChunkBytes)
		p.chunk = mapElements(p, size/pageBytes*PageLen)
	}
	if len(p.chunk) == 0 {
		p.chunk = make([]T, max(1, min(p.carved, hugePageBytes/pageBytes))*PageLen)
	}
}

// An Array grows without moving its elements. The zero Array is empty.
type Array[T any] struct {
	pages []*[PageLen]T
	Pool  Pool[T]
}

// At returns element i, which Grow must have made room for.
func (a *Array[T]) At(i uint32) *T { return Element(a.pages[i>>PageBits], i) }

// AtFar is At for an array that may have more than 2^32 elements.
func (a *Array[T]) AtFar(i uint64) *T { return Element(a.pages[i>>PageBits], uint32(i)) }

// Len returns how many elements there is room for.
func (a *Array[T]) Len() int { return len(a.pages) * PageLen }

// Grow makes room for at least n elements. New ones are zero.
func (a *Array[T]) Grow(n int) {
	for a.Len() < n {
		a.pages = append(a.pages, a.Pool.Get())
	}
}

// Extend returns the n elements from first on, which must lie in one page. It
// lets a header do with a third of a slice's size.
func Extend[T any](first *T, n int) []T { return unsafe.Slice(first, n) }

// Element is &page[i%PageLen] without Go's check for nil, which reads the
// page's first byte. That would be a second cache miss.
func Element[T any](page *[PageLen]T, i uint32) *T {
	return (*T)(unsafe.Add(unsafe.Pointer(page), uintptr(i%PageLen)*unsafe.Sizeof(page[0])))
}

// Push lengthens a slice by one, and returns the new element as it was left.
// The caller sets each field. Appending a large struct would build it on the
// stack and read it back, which waits for all earlier writes to reach the cache.
func Push[T any](s *[]T) *T {
	n := len(*s)
	if n == cap(*s) {
		*s = append(*s, *new(T))
	}
	*s = (*s)[:n+1]
	return &(*s)[n]
}
