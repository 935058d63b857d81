//go:build (amd64 || arm64) && !purego

package slab

//go:noescape
func prefetch(addresses []uintptr)
