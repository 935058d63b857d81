package schemas

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/twmb/franz-go/pkg/kgo"
)

// Confluent's framing names the writer's schema by a magic byte and an id. They
// come before the payload, or in a header while the payload is bare.
const (
	magicID    = 0
	magicGUID  = 1
	idLength   = 4
	guidLength = 16
)

// A schemaRef is a magic byte and its id, padded with zeros.
type schemaRef [1 + guidLength]byte

func refOfID(id uint32) (ref schemaRef) {
	binary.BigEndian.PutUint32(ref[1:], id)
	return ref
}

func (r schemaRef) isGUID() bool { return r[0] == magicGUID }

func (r schemaRef) id() uint32 { return binary.BigEndian.Uint32(r[1:]) }

func (r schemaRef) String() string {
	if r.isGUID() {
		return formatUUID(r[1:])
	}
	return fmt.Sprint(r.id())
}

// impossible reports an id that a registry would not even parse.
func (r schemaRef) impossible() bool { return !r.isGUID() && r.id() > math.MaxInt32 }

func formatUUID(b []byte) string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// headerKeySchemaID is to a key what HeaderSchemaID is to a value.
const headerKeySchemaID = "__key_schema_id"

func unframe(r *kgo.Record) (ref schemaRef, payload []byte, err error) {
	return unframeBy(r.Headers, HeaderSchemaID, r.Value)
}

// unframeBy looks at the header first: a bare payload may well start with a zero.
func unframeBy(headers []kgo.RecordHeader, name string, data []byte) (ref schemaRef, payload []byte, err error) {
	for i := len(headers) - 1; i >= 0; i-- {
		if header := &headers[i]; header.Key == name {
			ref, err = parseSchemaHeader(name, header.Value)
			return ref, data, err
		}
	}
	return unframePrefix(data)
}

func parseSchemaHeader(name string, header []byte) (ref schemaRef, err error) {
	byID := len(header) == 1+idLength && header[0] == magicID
	byGUID := len(header) == 1+guidLength && header[0] == magicGUID
	if !byID && !byGUID {
		return ref, reject(ReasonInvalidFraming, "the header %s holds no schema id; write 0x01 and a 16-byte GUID, or drop it", name)
	}
	copy(ref[:], header)
	return ref, nil
}

func unframePrefix(value []byte) (ref schemaRef, payload []byte, err error) {
	switch {
	case len(value) > idLength && value[0] == magicID:
		return refOfID(binary.BigEndian.Uint32(value[1:])), value[1+idLength:], nil
	case len(value) > 0 && value[0] == '{':
		return ref, nil, reject(ReasonInvalidFraming, "the value looks like JSON, not Avro; set the format to json, or send Avro")
	}
	return ref, nil, reject(ReasonInvalidFraming,
		"the value does not start with 0x00 and a 4-byte schema id; write it with a schema registry's serializer")
}
