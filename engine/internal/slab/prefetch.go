package slab

import "unsafe"

// A Prefetch collects addresses, and starts loading their cache lines together.
//
// A prefetch instruction does not wait for its data, but it does wait for its
// address to be translated, which in a virtual machine takes as long. Only
// prefetches that follow each other closely overlap that wait. Two or three
// dozen at a time work best: of a longer burst, the processor drops some.
type Prefetch struct {
	count     uint8
	addresses [256]uintptr
}

// Want adds the line at p. With more than 255 waiting, some are forgotten.
func Want[T any](f *Prefetch, p *T) {
	f.addresses[f.count] = uintptr(unsafe.Pointer(p))
	f.count++
}

// WantText adds the line at which a string starts.
func WantText(f *Prefetch, text string) { Want(f, unsafe.StringData(text)) }

// WantThreeLines adds the lines from the element that lies offset after p. They
// need not exist, as a prefetch never faults.
func WantThreeLines[T any](f *Prefetch, p *T, offset int) {
	const line = 64
	at, i := uintptr(unsafe.Pointer(p))+uintptr(offset)*unsafe.Sizeof(*p), f.count
	f.addresses[i], f.addresses[i+1], f.addresses[i+2] = at, at+line, at+2*line
	f.count += 3
}

// Start starts the loads, and does not wait for them.
func (f *Prefetch) Start() {
	prefetch(f.addresses[:f.count])
	f.count = 0
}
