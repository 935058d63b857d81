// Package encode writes the records of the results, alerts and values topics,
// as JSON or as Avro framed for a schema registry. It writes field by field,
// into the caller's memory: see BenchmarkEncodeResult.
package encode

import (
	"context"

	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// An output is how the records of one topic are written.
type output struct {
	avro    bool
	framing []byte
}

// newOutput registers an Avro schema under the subject "<topic>-value".
func newOutput(ctx context.Context, format schemas.Format, client *registry.Client, topic, schemaFile string) (output, error) {
	if err := registry.CheckFormat(format, client); err != nil || format == schemas.JSON {
		return output{}, err
	}
	framing, err := client.Register(ctx, topic+"-value", SchemaText(schemaFile))
	return output{avro: true, framing: framing}, err
}

// SchemaText returns one of the published schemas, such as "result.avsc".
func SchemaText(file string) string {
	text, err := schemas.Files.ReadFile(file)
	if err != nil {
		panic(err) // the files are compiled in
	}
	return string(text)
}
