package encode

import (
	"context"
	"fmt"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// MinResultBytes is a limit within which any result can be encoded: it holds
// one change whose every id has the greatest length and needs escapes.
const MinResultBytes = 32 << 10

// A ResultEncoder writes results. It is safe for concurrent use.
type ResultEncoder struct{ output }

// NewResultEncoder returns an encoder for a topic. For Avro it registers
// result.avsc under the subject "<topic>-value"; for JSON, client may be nil.
func NewResultEncoder(ctx context.Context, format schemas.Format, client *registry.Client, topic string) (*ResultEncoder, error) {
	out, err := newOutput(ctx, format, client, topic, "result.avsc")
	if err != nil {
		return nil, err
	}
	return &ResultEncoder{out}, nil
}

// Encode writes one version as one or more parts of at most limit bytes each,
// which it numbers itself.
// It appends their bytes to buf and a slice for each part to values, and
// returns both. It fails only if a single change does not fit, which a limit of
// MinResultBytes rules out; buf and values then come back as they were.
func (e *ResultEncoder) Encode(buf []byte, values [][]byte, r *schemas.Result, limit int) ([]byte, [][]byte, error) {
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
func (e *ResultEncoder) appendPart(buf []byte, r *schemas.Result, part, parts int, changes []engine.Change, limit int) (_ []byte, fits bool) {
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
func (e *ResultEncoder) split(r *schemas.Result, limit int) ([][]engine.Change, error) {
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

func errNoRoom(r *schemas.Result, limit int) error {
	return fmt.Errorf("version %d cannot be split into parts of %d bytes; allow at least %d", r.Version, limit, MinResultBytes)
}

func (e *ResultEncoder) appendHead(buf []byte, r *schemas.Result, part, parts, changes int) []byte {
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

func (e *ResultEncoder) appendEnd(buf []byte, r *schemas.Result) []byte {
	if e.avro {
		return appendAvroEnd(buf, r)
	}
	return appendJSONEnd(buf, r)
}
