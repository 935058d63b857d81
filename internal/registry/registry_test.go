package registry

import (
	"strings"
	"testing"
)

func TestCacheIsBounded(t *testing.T) {
	for size, most := range map[int]int{1: maxCachedSchemas, 1 << 20: maxCachedBytes >> 20} {
		var c Cache[int]
		schema := &Schema{Text: strings.Repeat(" ", size)}
		for id := range 2*most + 1 {
			c.Put(refOfID(uint32(id)), schema, id)
			if got, _ := c.Get(refOfID(uint32(id))); got != id || len(*c.entries.Load()) > most {
				t.Fatalf("after schema %d: got %d, among %d entries", id, got, len(*c.entries.Load()))
			}
		}
	}
}

func TestAPasswordThatEndsTheHostIsRefused(t *testing.T) {
	for _, password := range []string{"/s3cr", "12/s3cr", "?s3cr", "12#s3cr", "a@b/s3cr"} {
		if _, err := New("https://KEY:"+password+"@localhost", nil); err == nil || strings.Contains(err.Error(), "s3cr") {
			t.Errorf("%s: got %v, want an error without the password", password, err)
		}
	}
}
