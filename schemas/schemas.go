// Package schemas is for programs that read what hopstream writes: the
// results, alerts and values topics, as JSON or as Avro framed for a schema
// registry, and the headers of dead letters.
package schemas

import (
	"embed"
	"net/http"
)

// Files holds the Avro schemas: update.avsc for native inputs, and
// result.avsc, alert.avsc and value.avsc for the outputs.
//
//go:embed *.avsc
var Files embed.FS

// A Format is the encoding of a topic's values.
type Format string

// The formats.
const (
	JSON Format = "json"
	Avro Format = "avro"
)

// A Registry says how to reach a Confluent-compatible schema registry.
type Registry struct {
	// URL is like http://localhost:8081. A user and password in it are sent as
	// basic authentication, and appear in no error.
	URL string
	// Transport may add a token or trust a private authority. Nil stands for
	// http.DefaultTransport.
	Transport http.RoundTripper
}

// The headers that a dead letter carries after those of the original record.
const (
	HeaderErrorTopic     = "hopstream.errors.topic"
	HeaderErrorPartition = "hopstream.errors.partition"
	HeaderErrorOffset    = "hopstream.errors.offset"
	HeaderErrorReason    = "hopstream.errors.reason"
	HeaderErrorMessage   = "hopstream.errors.message"
)

// HeaderOmitted is on a result or dead letter that had no room for all of its
// input record. It lists what was left out: "value", "headers" or "key".
const HeaderOmitted = "hopstream.omitted"
