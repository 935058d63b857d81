package schemas

import (
	"context"
	_ "embed" // for alert.avsc
	"encoding/binary"
	"strconv"

	"github.com/hopstream/hopstream/engine"
)

//go:embed alert.avsc
var alertSchema string

// An Alert is a record of the alerts topic. Its key is the vertex.
type Alert struct {
	Version engine.Version
	// Source is nil if an expiry or the configuration was the cause.
	Source *Source
	engine.Alert
}

const (
	stateRaised  = "raised"
	stateCleared = "cleared"
)

// weight returns that of a path's step, which is null for the root.
func (a *Alert) weight(step int) engine.Value {
	return engine.Value{Valid: step > 0 || a.Path.Truncated, Number: a.Path.Steps[step].Weight}
}

// AppendJSON appends the alert as one JSON object.
func (a *Alert) AppendJSON(buf []byte) []byte {
	state := stateCleared
	if a.Raised {
		state = stateRaised
	}
	buf = strconv.AppendUint(append(buf, `{"version":`...), uint64(a.Version), 10)
	buf = appendJSONSource(append(buf, `,"source":`...), a.Source)
	buf = appendJSONString(append(buf, `,"analysis":`...), a.Analysis)
	buf = appendJSONString(append(buf, `,"vertex":`...), a.Vertex)
	buf = appendJSONString(append(buf, `,"state":`...), state)
	buf = appendJSONValue(append(buf, `,"value":`...), a.Value)
	buf = append(buf, `,"path":[`...)
	for i, step := range a.Path.Steps {
		if i > 0 {
			buf = append(buf, ',')
		}
		buf = appendJSONString(append(buf, `{"vertex":`...), step.Vertex)
		buf = append(appendJSONValue(append(buf, `,"weight":`...), a.weight(i)), '}')
	}
	return append(strconv.AppendBool(append(buf, `],"path_truncated":`...), a.Path.Truncated), '}')
}

func (a *Alert) appendAvro(buf []byte) []byte {
	buf = appendAvroSource(binary.AppendVarint(buf, int64(a.Version)), a.Source)
	buf = appendAvroString(appendAvroString(buf, a.Analysis), a.Vertex)
	buf = appendAvroValue(binary.AppendVarint(buf, oneIf(!a.Raised)), a.Value)
	if steps := len(a.Path.Steps); steps > 0 {
		buf = binary.AppendVarint(buf, int64(steps))
	}
	for i, step := range a.Path.Steps {
		buf = appendAvroValue(appendAvroString(buf, step.Vertex), a.weight(i))
	}
	return append(buf, avroEndOfArray, byte(oneIf(a.Path.Truncated)))
}

func oneIf(condition bool) int64 {
	if condition {
		return 1
	}
	return 0
}

// An AlertEncoder writes alerts. It is safe for concurrent use.
type AlertEncoder struct{ output }

// NewAlertEncoder is [NewResultEncoder] for alert.avsc.
func NewAlertEncoder(ctx context.Context, format Format, registry *Registry, topic string) (*AlertEncoder, error) {
	out, err := newOutput(ctx, format, registry, topic, alertSchema)
	if err != nil {
		return nil, err
	}
	return &AlertEncoder{out}, nil
}

// Append appends an alert to buf, with as much of the end of its path as fits in
// limit bytes. An alert with no path is always within MinResultBytes.
func (e *AlertEncoder) Append(buf []byte, alert Alert, limit int) []byte {
	for start := len(buf); ; buf = buf[:start] {
		if e.avro {
			buf = alert.appendAvro(append(buf, e.framing...))
		} else {
			buf = alert.AppendJSON(buf)
		}
		steps := alert.Path.Steps
		if len(buf)-start <= limit || len(steps) == 0 {
			return buf
		}
		alert.Path = engine.Path{Steps: steps[(len(steps)+3)/4:], Truncated: true}
	}
}
