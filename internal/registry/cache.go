package registry

import (
	"maps"
	"sync"
	"sync/atomic"
)

const (
	maxCachedSchemas = 1024
	maxCachedBytes   = 16 << 20 // of the schemas' texts
)

// A Cache holds something for each writer's schema. Every record reads it and
// few write it, so a write copies the map and a read takes no lock.
type Cache[V any] struct {
	writing sync.Mutex
	bytes   int
	entries atomic.Pointer[map[Ref]V]
}

// Get returns what was put for a schema, if it is still there.
func (c *Cache[V]) Get(ref Ref) (value V, ok bool) {
	if entries := c.entries.Load(); entries != nil {
		value, ok = (*entries)[ref]
	}
	return value, ok
}

// Put starts afresh when the cache is full: the schemas still in use come back.
func (c *Cache[V]) Put(ref Ref, schema *Schema, value V) {
	c.writing.Lock()
	defer c.writing.Unlock()
	entries := map[Ref]V{}
	if old := c.entries.Load(); old != nil && len(*old) < maxCachedSchemas && c.bytes < maxCachedBytes {
		entries = maps.Clone(*old)
	} else {
		c.bytes = 0
	}
	c.bytes += len(schema.Text) + schema.referenced
	entries[ref] = value
	c.entries.Store(&entries)
}
