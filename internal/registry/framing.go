package registry

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/avro"
)

// Confluent's framing names the writer's schema by a magic byte and an id. They
// come before the payload, or in a header while the payload is bare.
const (
	magicID    = 0
	magicGUID  = 1
	idLength   = 4
	guidLength = 16
)

// A Ref names a schema: a magic byte and its id, padded with zeros.
type Ref [1 + guidLength]byte

func refOfID(id uint32) (ref Ref) {
	binary.BigEndian.PutUint32(ref[1:], id)
	return ref
}

func (r Ref) isGUID() bool { return r[0] == magicGUID }

func (r Ref) id() uint32 { return binary.BigEndian.Uint32(r[1:]) }

func (r Ref) String() string {
	if r.isGUID() {
		return avro.FormatUUID(r[1:])
	}
	return fmt.Sprint(r.id())
}

// impossible reports an id that a registry would not even parse.
func (r Ref) impossible() bool { return !r.isGUID() && r.id() > math.MaxInt32 }

// The headers that name the schema of a record's value and of its key.
const (
	HeaderValueSchema = "__value_schema_id"
	HeaderKeySchema   = "__key_schema_id"
)

// UnframeValue splits a record's value, or fails with a *RecordError.
func UnframeValue(r *kgo.Record) (ref Ref, payload []byte, err error) {
	return unframeBy(r.Headers, HeaderValueSchema, r.Value)
}

// UnframeKey is UnframeValue for the key.
func UnframeKey(r *kgo.Record) (ref Ref, payload []byte, err error) {
	return unframeBy(r.Headers, HeaderKeySchema, r.Key)
}

// CutPrefix returns what follows the place of a schema id, if data starts as one does.
func CutPrefix(data []byte) (payload []byte, found bool) {
	if len(data) == 0 || data[0] != magicID {
		return data, false
	}
	return data[min(len(data), 1+idLength):], true
}

// unframeBy looks at the header first: a bare payload may well start with a zero.
func unframeBy(headers []kgo.RecordHeader, name string, data []byte) (ref Ref, payload []byte, err error) {
	for i := len(headers) - 1; i >= 0; i-- {
		if header := &headers[i]; header.Key == name {
			ref, err = parseSchemaHeader(name, header.Value)
			return ref, data, err
		}
	}
	return unframePrefix(data)
}

func parseSchemaHeader(name string, header []byte) (ref Ref, err error) {
	byID := len(header) == 1+idLength && header[0] == magicID
	byGUID := len(header) == 1+guidLength && header[0] == magicGUID
	if !byID && !byGUID {
		return ref, reject(reasonInvalidFraming, "the header %s holds no schema id; write 0x01 and a 16-byte GUID, or drop it", name)
	}
	copy(ref[:], header)
	return ref, nil
}

func unframePrefix(value []byte) (ref Ref, payload []byte, err error) {
	switch {
	case len(value) > idLength && value[0] == magicID:
		return refOfID(binary.BigEndian.Uint32(value[1:])), value[1+idLength:], nil
	case len(value) > 0 && value[0] == '{':
		return ref, nil, reject(reasonInvalidFraming, "the value looks like JSON, not Avro; set the format to json, or send Avro")
	}
	return ref, nil, reject(reasonInvalidFraming,
		"the value does not start with 0x00 and a 4-byte schema id; write it with a schema registry's serializer")
}
