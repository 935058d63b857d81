// Package mapping describes how a user's own records become updates: which
// fields to read, and how their text turns into ids, numbers and times. It
// knows no record format. Package ingest finds the fields.
package mapping

import "time"

// A Mapping reads each record as an edge or as a mark. With neither, the
// records are native updates.
type Mapping struct {
	Edge *Edge
	Mark *Mark
	// Where lists what a record must satisfy to have any effect.
	Where     []Condition
	Envelope  Envelope
	KeyFormat KeyFormat
	Clock     Clock
	// KeyInRecord is for files, which have no keys: Key is then the field "key".
	KeyInRecord bool
	// InTable is for files of rows and columns, whose spellings can be set even for native updates.
	InTable bool

	// How native updates spell their numbers and times.
	NativeAmount Number
	NativeTime   Time
}

// An Edge says where a record keeps an edge. Weight and Time are optional.
type Edge struct {
	Src, Dst ID
	Weight   Number
	Time     Time
}

// A Mark says where a record keeps a member of a set. Score is optional.
type Mark struct {
	Set    string
	Vertex ID
	Score  Number
}

// An Envelope is what a record's fields are wrapped in, if anything.
type Envelope string

// The envelopes.
const (
	Connect  Envelope = "connect"  // {"schema": ..., "payload": row}
	Debezium Envelope = "debezium" // {"before": row, "after": row, "op": ...}, bare or inside Connect's
)

// A KeyFormat is the encoding of a topic's keys. The default is TextKey, or the
// format of the values if the mapping reads a field inside the key.
type KeyFormat string

// The formats of keys.
const (
	TextKey KeyFormat = "text"
	JSONKey KeyFormat = "json"
	AvroKey KeyFormat = "avro"
)

// A Clock is what the deployment demands of edges' times.
type Clock struct {
	// Windowed is set if times decide results, so that none may be doubtful.
	Windowed bool
	// MaxSkew is how far an inserted edge may lie in the future. Zero is any.
	MaxSkew time.Duration
}

// Edges returns the mapping that reads four fields as they are. Weight and time may be empty.
func Edges(src, dst, weight, time string) Mapping {
	return Mapping{Edge: &Edge{
		Src: ID{Parts: []Field{{src}}}, Dst: ID{Parts: []Field{{dst}}},
		Weight: Number{Field: optional(weight)}, Time: Time{Field: optional(time)},
	}}
}

func optional(path string) Field {
	if path == "" {
		return nil
	}
	return Field{path}
}

// IsNative reports whether the records are native updates.
func (m *Mapping) IsNative() bool { return m.Edge == nil && m.Mark == nil }

// Clone returns a mapping whose numbers and time can be set without changing m.
func (m *Mapping) Clone() *Mapping {
	clone := *m
	if m.Edge != nil {
		clone.Edge = new(*m.Edge)
	}
	if m.Mark != nil {
		clone.Mark = new(*m.Mark)
	}
	return &clone
}

// IDs returns the ids that a record holds.
func (m *Mapping) IDs() []*ID {
	if m.Edge != nil {
		return []*ID{&m.Edge.Src, &m.Edge.Dst}
	}
	return []*ID{&m.Mark.Vertex}
}

// Amount returns the weight of an edge, or the score of a mark.
func (m *Mapping) Amount() *Number {
	switch {
	case m.Edge != nil:
		return &m.Edge.Weight
	case m.Mark != nil:
		return &m.Mark.Score
	}
	return &m.NativeAmount
}

// Time returns the time of an update. That of a mark has no field.
func (m *Mapping) Time() *Time {
	if m.Edge != nil {
		return &m.Edge.Time
	}
	return &m.NativeTime
}
