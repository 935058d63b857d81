package tail

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

// Decoders read a deployment's output in either format, as output.format may
// have changed since a record was written.
type Decoders struct{ json, avro *schemas.Decoder }

// NewDecoders returns those of a configuration.
func NewDecoders(cfg *config.Config) (d Decoders, err error) {
	if d.json, err = cfg.NewOutputDecoder(schemas.JSON); err == nil {
		d.avro, err = cfg.NewOutputDecoder(schemas.Avro)
	}
	return d, err
}

// For goes by the first byte of the value, which is 0 in Avro's framing.
func (d Decoders) For(r *kgo.Record) *schemas.Decoder {
	if len(r.Value) > 0 && r.Value[0] == 0 {
		return d.avro
	}
	return d.json
}
