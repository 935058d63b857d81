package mapping

// streakAlarm is how many rejections in a row point to the mapping, and not to the records.
const streakAlarm = 20

// A Streak notices when an input's records are all being rejected. Tell it of
// each outcome in turn. The zero value is ready, and is for one goroutine.
type Streak struct{ rejected Alarm }

// Accepted ends the streak.
func (s *Streak) Accepted() { *s = Streak{} }

// Rejected reports whether it is time to say so: at 20 in a row, 200, 2000, and so on.
func (s *Streak) Rejected() (alarm bool) { return s.rejected.RingsFrom(streakAlarm) }

// Length is the number of rejections since the last record that was accepted.
func (s *Streak) Length() int64 { return s.rejected.Count() }
