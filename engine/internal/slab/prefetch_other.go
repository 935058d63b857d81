//go:build !(amd64 || arm64) || purego

package slab

func prefetch([]uintptr) {}
