package ingest

import (
	"bytes"
	"strconv"

	"github.com/go-json-experiment/json"

	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// A connectType is a schema as Kafka Connect puts it beside a JSON payload.
// Only the schema says that "EtaH" is 123.4567, or that 18460 is a day.
type connectType struct {
	Name       string        `json:"name"`
	Field      string        `json:"field"`
	Fields     []connectType `json:"fields"`
	Parameters struct {
		Scale string `json:"scale"`
	} `json:"parameters"`
}

// connectTypes remembers the last schema, which every record repeats.
type connectTypes struct {
	schema   []byte
	logicals []logicalSlot
}

type logicalSlot struct {
	slot    slot
	logical string
	scale   int
}

// apply gives the values that were read along a tree their logical types.
func (c *connectTypes) apply(d *draft, row *pathNode) error {
	schema := &d.values[d.layout.connectSchema]
	defer func() { *schema = value{} }() // a key has one of its own
	if schema.kind != objectKind {
		return nil
	}
	if !bytes.Equal(c.schema, schema.text) {
		if err := c.learn(schema.text, row); err != nil {
			return err
		}
	}
	for _, typed := range c.logicals {
		typed.convert(&d.values[typed.slot])
	}
	return nil
}

func (c *connectTypes) learn(schema []byte, row *pathNode) error {
	if len(schema) > avro.MaxSchemaBytes {
		return reject(schemas.ReasonTooLarge, "the envelope's schema has %d bytes; keep it within %d", len(schema), avro.MaxSchemaBytes)
	}
	var root connectType
	if err := json.Unmarshal(schema, &root); err != nil {
		return reject(schemas.ReasonInvalidSchema, "the envelope's schema is not one of Kafka Connect: %v; check the input's envelope", err)
	}
	c.schema, c.logicals = append(c.schema[:0], schema...), c.logicals[:0]
	c.collect(&root, row)
	return nil
}

func (c *connectTypes) collect(t *connectType, node *pathNode) {
	if logical := avro.ConnectLogical(t.Name); logical != "" && node.slot != noSlot {
		scale, _ := strconv.Atoi(t.Parameters.Scale)
		c.logicals = append(c.logicals, logicalSlot{node.slot, logical, scale})
	}
	for i := range t.Fields {
		if child := findMember(node, []byte(t.Fields[i].Field)); child != nil {
			c.collect(&t.Fields[i], child)
		}
	}
}

func (t logicalSlot) convert(v *value) {
	switch {
	case t.logical == "decimal" && v.kind == textKind:
		v.kind = bytesKind
		if digits, ok := mapping.Base64Decimal(v.text, t.scale); ok {
			v.kind, v.text = literalKind, digits
		}
	case t.logical != "decimal" && v.kind == literalKind:
		if n, err := strconv.ParseInt(string(v.text), 10, 64); err == nil {
			v.kind, v.integer = logicalInteger(t.logical, n)
		}
	}
}
