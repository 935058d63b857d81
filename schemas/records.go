package schemas

import (
	"fmt"

	"github.com/hopstream/hopstream/engine"
)

// A Result is what one version changed, or one part of that.
type Result struct {
	Version engine.Version
	// Previous is the last version emitted before this one.
	Previous engine.Version
	Cause    Cause
	// Source is nil unless the cause is CauseRecord.
	Source *Source
	// Part counts from 1 to Parts. A version that is too large for one record has several.
	Part, Parts int
	Changes     []engine.Change
	// Watermark is the event time at this version, in Unix milliseconds. It is 0 without a window.
	Watermark int64
}

// A Source is the place of an input record.
type Source struct {
	Topic     string `json:"topic"`
	Partition int32  `json:"partition"`
	Offset    int64  `json:"offset"`
}

// A Cause is what made a version.
type Cause uint8

// The causes, in the order of their symbols in result.avsc.
const (
	CauseRecord Cause = iota
	CauseExpiry
	CauseConfig
)

var causeNames = [...]string{"record", "expiry", "config"}

// String returns the cause's name in records, such as "config".
func (c Cause) String() string {
	if int(c) >= len(causeNames) {
		return fmt.Sprintf("cause(%d)", c)
	}
	return causeNames[c]
}

// An Alert is a record of the alerts topic. Its key is the vertex.
type Alert struct {
	Version engine.Version
	// Source is nil if an expiry or the configuration was the cause.
	Source *Source
	engine.Alert
}

// A Value is a record of the compacted values topic. Its key is the analysis,
// a slash, and the vertex. An analysis's name has no slash.
type Value struct {
	// Version is the one that wrote the record. A tombstone does not tell it.
	Version          engine.Version
	Analysis, Vertex string
	Value            engine.Value
}
