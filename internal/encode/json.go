package encode

import (
	"math"
	"strconv"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/schemas"
)

// AppendResultJSON appends a result as it stands, with its own part numbers,
// as one JSON object.
func AppendResultJSON(buf []byte, r *schemas.Result) []byte {
	buf = appendJSONHead(buf, r, r.Part, r.Parts)
	for i := range r.Changes {
		buf = appendJSONChange(buf, &r.Changes[i], i == 0)
	}
	return appendJSONEnd(buf, r)
}

func appendJSONHead(buf []byte, r *schemas.Result, part, parts int) []byte {
	buf = strconv.AppendUint(append(buf, `{"version":`...), uint64(r.Version), 10)
	buf = strconv.AppendUint(append(buf, `,"previous":`...), uint64(r.Previous), 10)
	buf = AppendJSONString(append(buf, `,"cause":`...), r.Cause.String())
	buf = appendJSONSource(append(buf, `,"source":`...), r.Source)
	buf = strconv.AppendInt(append(buf, `,"part":`...), int64(part), 10)
	buf = strconv.AppendInt(append(buf, `,"parts":`...), int64(parts), 10)
	return append(buf, `,"changes":[`...)
}

func appendJSONEnd(buf []byte, r *schemas.Result) []byte {
	if r.Watermark == 0 {
		return append(buf, "]}"...)
	}
	return append(strconv.AppendInt(append(buf, `],"watermark":`...), r.Watermark, 10), '}')
}

func appendJSONSource(buf []byte, s *schemas.Source) []byte {
	if s == nil {
		return append(buf, "null"...)
	}
	buf = AppendJSONString(append(buf, `{"topic":`...), s.Topic)
	buf = strconv.AppendInt(append(buf, `,"partition":`...), int64(s.Partition), 10)
	buf = strconv.AppendInt(append(buf, `,"offset":`...), s.Offset, 10)
	return append(buf, '}')
}

func appendJSONChange(buf []byte, c *engine.Change, first bool) []byte {
	if !first {
		buf = append(buf, ',')
	}
	buf = AppendJSONString(append(buf, `{"analysis":`...), c.Analysis)
	buf = AppendJSONString(append(buf, `,"vertex":`...), c.Vertex)
	buf = appendJSONValue(append(buf, `,"old":`...), c.Old)
	buf = appendJSONValue(append(buf, `,"new":`...), c.New)
	if c.Via == "" {
		return append(buf, `,"via":null}`...)
	}
	return append(AppendJSONString(append(buf, `,"via":`...), c.Via), '}')
}

func appendJSONValue(buf []byte, v engine.Value) []byte {
	switch {
	case !v.Valid:
		return append(buf, "null"...)
	case v.Label != "":
		return AppendJSONString(buf, v.Label)
	case math.IsInf(v.Number, 1):
		return append(buf, `"Infinity"`...)
	case math.IsInf(v.Number, -1):
		return append(buf, `"-Infinity"`...)
	}
	return AppendJSONNumber(buf, v.Number)
}

// AppendJSONNumber writes the shortest text that reads back as the same finite
// number. It takes an exponent from 2^63 on, where many readers' integers end.
func AppendJSONNumber(buf []byte, x float64) []byte {
	switch size := math.Abs(x); {
	case size < 1<<53 && x == math.Trunc(x):
		return strconv.AppendInt(buf, int64(x), 10)
	case size < 1e-6 || size >= 1<<63:
		return strconv.AppendFloat(buf, x, 'e', -1, 64)
	}
	return strconv.AppendFloat(buf, x, 'f', -1, 64)
}

// AppendJSONString quotes text, which must be valid UTF-8.
func AppendJSONString(buf []byte, text string) []byte {
	const hex = "0123456789abcdef"
	buf = append(buf, '"')
	start := 0
	for i := range len(text) {
		c := text[i]
		if c >= ' ' && c != '"' && c != '\\' {
			continue
		}
		buf = append(buf, text[start:i]...)
		start = i + 1
		if c < ' ' {
			buf = append(buf, '\\', 'u', '0', '0', hex[c>>4], hex[c&15])
		} else {
			buf = append(buf, '\\', c)
		}
	}
	return append(append(buf, text[start:]...), '"')
}
