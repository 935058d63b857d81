package encode

import (
	"encoding/binary"
	"math"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// This file writes Avro field by field. An Avro int or long is Go's
// signed varint, and a union's value follows the index of its branch.

const (
	avroEndOfArray = 0

	avroNullBranch   = 0 << 1
	avroSecondBranch = 1 << 1
	avroThirdBranch  = 2 << 1
)

func appendAvroHead(buf []byte, r *schemas.Result, part, parts, changes int) []byte {
	buf = binary.AppendVarint(buf, int64(r.Version))
	buf = binary.AppendVarint(buf, int64(r.Previous))
	buf = binary.AppendVarint(buf, int64(r.Cause))
	buf = appendAvroSource(buf, r.Source)
	buf = binary.AppendVarint(buf, int64(part))
	buf = binary.AppendVarint(buf, int64(parts))
	if changes == 0 {
		return buf
	}
	return binary.AppendVarint(buf, int64(changes))
}

func appendAvroEnd(buf []byte, r *schemas.Result) []byte {
	return binary.AppendVarint(append(buf, avroEndOfArray), r.Watermark)
}

func appendAvroSource(buf []byte, s *schemas.Source) []byte {
	if s == nil {
		return append(buf, avroNullBranch)
	}
	buf = appendAvroString(append(buf, avroSecondBranch), s.Topic)
	buf = binary.AppendVarint(buf, int64(s.Partition))
	return binary.AppendVarint(buf, s.Offset)
}

func appendAvroChange(buf []byte, c *engine.Change) []byte {
	buf = appendAvroString(buf, c.Analysis)
	buf = appendAvroString(buf, c.Vertex)
	buf = appendAvroValue(buf, c.Old)
	buf = appendAvroValue(buf, c.New)
	if c.Via == "" {
		return append(buf, avroNullBranch)
	}
	return appendAvroString(append(buf, avroSecondBranch), c.Via)
}

func appendAvroValue(buf []byte, v engine.Value) []byte {
	switch {
	case !v.Valid:
		return append(buf, avroNullBranch)
	case v.Label != "":
		return appendAvroString(append(buf, avroThirdBranch), v.Label)
	}
	return binary.LittleEndian.AppendUint64(append(buf, avroSecondBranch), math.Float64bits(v.Number))
}

func appendAvroBoolean(buf []byte, b bool) []byte {
	if b {
		return append(buf, 1)
	}
	return append(buf, 0)
}

func appendAvroString(buf []byte, text string) []byte {
	return append(binary.AppendVarint(buf, int64(len(text))), text...)
}
