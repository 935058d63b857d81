package schemas

import (
	"maps"
	"sync"
	"sync/atomic"
)

const (
	maxCachedSchemas = 1024
	maxCachedBytes   = 16 << 20 // of the schemas' texts
)

// A cache holds something for each writer's schema. Every record reads it and
// few write it, so a write copies the map and a read takes no lock.
type cache[V any] struct {
	writing sync.Mutex
	bytes   int
	entries atomic.Pointer[map[schemaRef]V]
}

func (c *cache[V]) get(ref schemaRef) (value V, ok bool) {
	if entries := c.entries.Load(); entries != nil {
		value, ok = (*entries)[ref]
	}
	return value, ok
}

// put starts afresh when the cache is full: the schemas still in use come back.
func (c *cache[V]) put(ref schemaRef, schema *writerSchema, value V) {
	c.writing.Lock()
	defer c.writing.Unlock()
	entries := map[schemaRef]V{}
	if old := c.entries.Load(); old != nil && len(*old) < maxCachedSchemas && c.bytes < maxCachedBytes {
		entries = maps.Clone(*old)
	} else {
		c.bytes = 0
	}
	c.bytes += len(schema.text) + schema.referenced
	entries[ref] = value
	c.entries.Store(&entries)
}
