//go:build !linux

package slab

import "unsafe"

func adviseHugePages(unsafe.Pointer, uintptr) {}
