// Package schemas reads and writes hopstream's records: updates and mapped
// edges in, results out, each as JSON or as Avro framed for a schema registry.
// The Avro schemas lie beside this file, as update.avsc and result.avsc.
package schemas

import (
	_ "embed" // for the .avsc files
	"errors"
	"fmt"
)

// A Format is the encoding of a topic's values.
type Format string

// The formats.
const (
	JSON Format = "json"
	Avro Format = "avro"
)

// The headers that a dead letter carries after those of the original record.
const (
	HeaderErrorTopic     = "hopstream.errors.topic"
	HeaderErrorPartition = "hopstream.errors.partition"
	HeaderErrorOffset    = "hopstream.errors.offset"
	HeaderErrorReason    = "hopstream.errors.reason"
	HeaderErrorMessage   = "hopstream.errors.message"
)

// HeaderSchemaID names the schema of a record's value. A result must not keep
// it from its input record: a deserializer would trust it over the result's own.
const HeaderSchemaID = "__value_schema_id"

// MaxRecordBytes is the size of the largest input value that is decoded.
const MaxRecordBytes = 16 << 20

const maxTxnUpdates = 250_000

var (
	//go:embed update.avsc
	updateSchema string
	//go:embed result.avsc
	resultSchema string
)

// check reports why the format cannot be used with this registry.
func (f Format) check(registry *Registry) error {
	switch {
	case f != JSON && f != Avro:
		return fmt.Errorf("%q is not a format; use json or avro", string(f))
	case f == Avro && registry == nil:
		return errors.New("the format avro needs a schema registry")
	}
	return nil
}
