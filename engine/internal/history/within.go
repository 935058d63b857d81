package history

import "reflect"

// OldestWithin returns the first version from which on the entries fit in so
// many bytes. It is 0 if all do.
func (l *Log) OldestWithin(bytes int) uint64 {
	entries := max(bytes, 0) / int(reflect.TypeFor[Entry]().Size())
	if l.Len() <= entries {
		return 0
	}
	return l.at(l.end-uint64(entries)-1).Version + 1
}
