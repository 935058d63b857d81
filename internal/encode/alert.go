package encode

import (
	"context"
	"encoding/binary"
	"strconv"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// stepWeight returns the weight of a path's step, which is null for the root.
func stepWeight(a *schemas.Alert, step int) engine.Value {
	return engine.Value{Valid: step > 0 || a.Path.Truncated, Number: a.Path.Steps[step].Weight}
}

// AppendAlertJSON appends an alert as one JSON object.
func AppendAlertJSON(buf []byte, a *schemas.Alert) []byte {
	state := "cleared"
	if a.Raised {
		state = "raised"
	}
	buf = strconv.AppendUint(append(buf, `{"version":`...), uint64(a.Version), 10)
	buf = appendJSONSource(append(buf, `,"source":`...), a.Source)
	buf = AppendJSONString(append(buf, `,"analysis":`...), a.Analysis)
	buf = AppendJSONString(append(buf, `,"vertex":`...), a.Vertex)
	buf = AppendJSONString(append(buf, `,"state":`...), state)
	buf = appendJSONValue(append(buf, `,"value":`...), a.Value)
	buf = append(buf, `,"path":[`...)
	for i, step := range a.Path.Steps {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = AppendJSONString(append(buf, `{"vertex":`...), step.Vertex)
		buf = append(appendJSONValue(append(buf, `,"weight":`...), stepWeight(a, i)), '}')
	}
	return append(strconv.AppendBool(append(buf, `],"path_truncated":`...), a.Path.Truncated), '}')
}

// The symbols of an alert's state in alert.avsc.
const (
	avroRaised int64 = iota
	avroCleared
)

func appendAvroAlert(buf []byte, a *schemas.Alert) []byte {
	state := avroCleared
	if a.Raised {
		state = avroRaised
	}
	buf = appendAvroSource(binary.AppendVarint(buf, int64(a.Version)), a.Source)
	buf = appendAvroString(appendAvroString(buf, a.Analysis), a.Vertex)
	buf = appendAvroValue(binary.AppendVarint(buf, state), a.Value)
	if steps := len(a.Path.Steps); steps > 0 {
		buf = binary.AppendVarint(buf, int64(steps))
	}
	for i, step := range a.Path.Steps {
		buf = appendAvroValue(appendAvroString(buf, step.Vertex), stepWeight(a, i))
	}
	return appendAvroBoolean(append(buf, avroEndOfArray), a.Path.Truncated)
}

// An AlertEncoder writes alerts. It is safe for concurrent use.
type AlertEncoder struct{ output }

// NewAlertEncoder is [NewResultEncoder] for alert.avsc.
func NewAlertEncoder(ctx context.Context, format schemas.Format, client *registry.Client, topic string) (*AlertEncoder, error) {
	out, err := newOutput(ctx, format, client, topic, "alert.avsc")
	if err != nil {
		return nil, err
	}
	return &AlertEncoder{out}, nil
}

// Append appends an alert to buf, with as much of the end of its path as fits in
// limit bytes. An alert with no path is always within MinResultBytes.
func (e *AlertEncoder) Append(buf []byte, alert schemas.Alert, limit int) []byte {
	for start := len(buf); ; buf = buf[:start] {
		if e.avro {
			buf = appendAvroAlert(append(buf, e.framing...), &alert)
		} else {
			buf = AppendAlertJSON(buf, &alert)
		}
		steps := alert.Path.Steps
		if len(buf)-start <= limit || len(steps) == 0 {
			return buf
		}
		alert.Path = engine.Path{Steps: steps[(len(steps)+3)/4:], Truncated: true}
	}
}
