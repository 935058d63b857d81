//go:build !linux || race

package slab

// mapElements declines. The race detector sees only Go's own memory.
func mapElements[T any](*Pool[T], int) []T { return nil }
