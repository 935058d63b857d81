package mapping

// An Alarm counts records that point to a mistake, and rings ever more rarely.
// The zero value is ready, and is for one goroutine.
type Alarm struct{ count, next int64 }

// RingsFrom counts one more, and reports true at the given count, at ten times that, and so on.
func (a *Alarm) RingsFrom(first int64) bool {
	if a.count++; a.count < max(a.next, first) {
		return false
	}
	a.next = 10 * a.count
	return true
}

// Count is how many there have been.
func (a *Alarm) Count() int64 { return a.count }
