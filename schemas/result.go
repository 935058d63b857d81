package schemas

import (
	"context"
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
	// Part counts from 1 to Parts. Encode ignores both, and numbers its own parts.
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

// MinResultBytes is a limit within which any result can be encoded: it holds
// one change whose every id has the greatest length and needs escapes.
const MinResultBytes = 32 << 10

// A ResultEncoder writes results. It is safe for concurrent use.
type ResultEncoder struct{ output }

// An output is how the records of one topic are written.
type output struct {
	avro    bool
	framing []byte
}

// newOutput registers an Avro schema under the subject "<topic>-value".
func newOutput(ctx context.Context, format Format, registry *Registry, topic, schema string) (output, error) {
	if err := format.check(registry); err != nil || format == JSON {
		return output{}, err
	}
	framing, err := registry.register(ctx, topic+"-value", schema)
	return output{avro: true, framing: framing}, err
}

// NewResultEncoder returns an encoder for a topic. For Avro it registers
// result.avsc under the subject "<topic>-value"; for JSON, registry may be nil.
func NewResultEncoder(ctx context.Context, format Format, registry *Registry, topic string) (*ResultEncoder, error) {
	out, err := newOutput(ctx, format, registry, topic, resultSchema)
	if err != nil {
		return nil, err
	}
	return &ResultEncoder{out}, nil
}

// Encode writes one version as one or more parts of at most limit bytes each.
// It appends their bytes to buf and a slice for each part to values, and
// returns both. It fails only if a single change does not fit, which a limit of
// MinResultBytes rules out; buf and values then come back as they were.
func (e *ResultEncoder) Encode(buf []byte, values [][]byte, r *Result, limit int) ([]byte, [][]byte, error) {
	start := len(buf)
	buf, fits := e.appendPart(buf, r, 1, 1, r.Changes, limit)
	if fits {
		return buf, append(values, buf[start:len(buf):len(buf)]), nil
	}
	buf = buf[:start]
	parts, err := e.split(r, limit)
	if err != nil {
		return buf, values, err
	}
	for i, changes := range parts {
		start = len(buf)
		buf, _ = e.appendPart(buf, r, i+1, len(parts), changes, limit)
		values = append(values, buf[start:len(buf):len(buf)])
	}
	return buf, values, nil
}

// appendPart gives up as soon as the part outgrows the limit.
func (e *ResultEncoder) appendPart(buf []byte, r *Result, part, parts int, changes []engine.Change, limit int) (_ []byte, fits bool) {
	start := len(buf)
	buf = e.appendHead(buf, r, part, parts, len(changes))
	for i := range changes {
		if buf = e.appendChange(buf, &changes[i], i == 0); len(buf)-start > limit {
			return buf, false
		}
	}
	buf = e.appendEnd(buf, r)
	return buf, len(buf)-start <= limit
}

// split divides the changes into runs that each fit in a part.
func (e *ResultEncoder) split(r *Result, limit int) ([][]engine.Change, error) {
	// The part numbers are not known yet, so leave room for the longest possible.
	most := max(len(r.Changes), 1)
	scratch := e.appendEnd(e.appendHead(nil, r, most, most, most), r)
	room := limit - len(scratch)

	var parts [][]engine.Change
	first, used := 0, 0
	for i := range r.Changes {
		scratch = e.appendChange(scratch[:0], &r.Changes[i], false)
		if len(scratch) > room {
			return nil, errNoRoom(r, limit)
		}
		if used+len(scratch) > room {
			parts = append(parts, r.Changes[first:i])
			first, used = i, 0
		}
		used += len(scratch)
	}
	if len(r.Changes) == 0 {
		return nil, errNoRoom(r, limit)
	}
	return append(parts, r.Changes[first:]), nil
}

func errNoRoom(r *Result, limit int) error {
	return fmt.Errorf("version %d cannot be split into parts of %d bytes; allow at least %d", r.Version, limit, MinResultBytes)
}

func (e *ResultEncoder) appendHead(buf []byte, r *Result, part, parts, changes int) []byte {
	if e.avro {
		return appendAvroHead(append(buf, e.framing...), r, part, parts, changes)
	}
	return appendJSONHead(buf, r, part, parts)
}

func (e *ResultEncoder) appendChange(buf []byte, c *engine.Change, first bool) []byte {
	if e.avro {
		return appendAvroChange(buf, c)
	}
	return appendJSONChange(buf, c, first)
}

func (e *ResultEncoder) appendEnd(buf []byte, r *Result) []byte {
	if e.avro {
		return appendAvroEnd(buf, r)
	}
	return appendJSONEnd(buf, r)
}
