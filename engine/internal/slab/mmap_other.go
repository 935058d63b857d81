//go:build !linux || race

package slab

// mapElements declines. The race detector sees only Go's own memory.
func mapElements[T any](*Pool[T], int) []T { return nil }

// Discard leaves numbers that are no longer needed to the collector.
func Discard([]uint32) {}
