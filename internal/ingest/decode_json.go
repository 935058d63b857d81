package ingest

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/hopstream/hopstream/internal/registry"
	"github.com/hopstream/hopstream/schemas"
)

// A jsonWalker fills a draft from the fields that a layout names. The scanner
// checks all the rest too: grammar, UTF-8, surrogate pairs and depth.
type jsonWalker struct {
	data    []byte
	input   bytes.Buffer // the scanner reads a Buffer in place
	scanner jsontext.Decoder
}

// Only a repeated field that is read is ambiguous, and fill sees those for free.
var jsonOptions = jsontext.AllowDuplicateNames(true)

// unframeJSON drops the schema id that a registry's JSON serializer puts first.
func unframeJSON(data []byte) ([]byte, error) {
	payload, framed := registry.CutPrefix(data)
	if !framed {
		return data, nil
	}
	if start := bytes.TrimLeft(payload, jsonSpace); len(start) == 0 || (start[0] != '{' && !jsontext.Value(start).IsValid()) {
		return nil, reject(schemas.ReasonInvalidJSON, "it starts with 0x00 and a schema id, but no JSON follows; set the format to avro, or send JSON")
	}
	return payload, nil
}

const jsonSpace = " \t\r\n"

func (w *jsonWalker) walk(data []byte, d *draft, root *pathNode) error {
	w.data, w.input = data, *bytes.NewBuffer(data)
	w.scanner.Reset(&w.input, jsonOptions)
	if err := w.record(d, root, false); err != nil {
		return jsonRejection(err)
	}
	if rest := data[w.scanner.InputOffset():]; len(bytes.TrimLeft(rest, jsonSpace)) > 0 {
		return reject(schemas.ReasonInvalidJSON, "%s follows the object; send one object in each record", quote(rest))
	}
	return nil
}

// read returns the next value as a part of the data, where it outlasts the scanner's next step.
func (w *jsonWalker) read() ([]byte, error) {
	raw, err := w.scanner.ReadValue()
	end := int(w.scanner.InputOffset())
	return w.data[end-len(raw) : end], err
}

func jsonRejection(err error) error {
	if _, ok := errors.AsType[*schemas.Rejection](err); ok {
		return err
	}
	const remedy = "send one complete JSON object, in UTF-8"
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && !errors.Is(err, io.ErrUnexpectedEOF) {
		return reject(schemas.ReasonInvalidJSON, "at byte %d: %v; %s", syntax.ByteOffset+1, syntax.Err, remedy)
	}
	return reject(schemas.ReasonInvalidJSON, "the JSON ends too soon; %s", remedy)
}

// record reads a whole value or key, or one update of a txn.
func (w *jsonWalker) record(d *draft, root *pathNode, inTxn bool) error {
	if root.slot != noSlot || w.scanner.PeekKind() == '{' {
		return w.value(d, root, inTxn)
	}
	raw, err := w.read()
	if err != nil {
		return err
	}
	return reject(schemas.ReasonWrongType, "%s is not an object; send each record as a JSON object", quote(raw))
}

func (w *jsonWalker) value(d *draft, node *pathNode, inTxn bool) error {
	switch {
	case !node.isLeaf() && w.scanner.PeekKind() == '{':
		return w.object(d, node, inTxn)
	case node.slot != noSlot:
		return w.fill(d, node.slot, inTxn)
	}
	_, err := w.scanner.ReadValue()
	return err
}

func (w *jsonWalker) object(d *draft, node *pathNode, inTxn bool) error {
	if _, err := w.scanner.ReadToken(); err != nil {
		return err
	}
	for w.scanner.PeekKind() != '}' {
		if err := w.member(d, node, inTxn); err != nil {
			return err
		}
	}
	_, err := w.scanner.ReadToken()
	return err
}

func (w *jsonWalker) member(d *draft, parent *pathNode, inTxn bool) error {
	raw, err := w.read()
	if err != nil {
		return err
	}
	name := unquote(raw)
	switch node := findMember(parent, name); {
	case node != nil:
		return w.value(d, node, inTxn)
	case d.layout.native:
		return w.unknown(string(name))
	}
	_, err = w.scanner.ReadValue()
	return err
}

// findMember also follows a name with dots, as flattened records have them.
func findMember(parent *pathNode, name []byte) *pathNode {
	if node := parent.child(name); node != nil {
		return node
	}
	if first, rest, dotted := bytes.Cut(name, []byte(".")); dotted {
		if node := parent.child(first); node != nil {
			return findMember(node, rest)
		}
	}
	return nil
}

// unknown refuses a field that native updates lack: "wieght" must not weigh 1.
func (w *jsonWalker) unknown(name string) error {
	raw, err := w.scanner.ReadValue()
	if err != nil || raw.Kind() == 'n' {
		return err
	}
	return errUnknownField(name)
}

func (w *jsonWalker) fill(d *draft, s slot, inTxn bool) error {
	v := &d.values[s]
	if v.kind != absentKind {
		return reject(schemas.ReasonDuplicateField, "the field %q appears twice; send it once", d.layout.paths[s])
	}
	if d.layout.native && s == updatesSlot && w.scanner.PeekKind() == '[' {
		v.kind = listKind
		return w.txn(d, inTxn)
	}
	raw, err := w.read()
	if err == nil {
		v.setJSON(raw)
	}
	return err
}

// setJSON takes a valid JSON value.
func (v *value) setJSON(raw []byte) {
	switch v.text = raw; raw[0] {
	case '"':
		v.kind, v.text = textKind, unquote(raw)
	case 'n':
		v.kind, v.text = nullKind, nil
	case '[':
		v.kind = listKind
	case '{':
		v.kind = objectKind
	case 't', 'f':
		v.kind = booleanKind
	default:
		v.kind = literalKind
	}
}

func (w *jsonWalker) txn(d *draft, inTxn bool) error {
	if _, err := w.scanner.ReadToken(); err != nil {
		return err
	}
	for w.scanner.PeekKind() != ']' {
		if inTxn {
			return errNestedTxn()
		}
		inner := d.nextInner()
		if err := w.record(inner, d.layout.jsonValue, true); err != nil {
			return err
		}
		if err := d.add(inner); err != nil {
			return err
		}
	}
	_, err := w.scanner.ReadToken()
	return err
}

// unquote returns the text of a valid JSON string.
func unquote(raw []byte) []byte {
	if bytes.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	text, _ := jsontext.AppendUnquote(nil, raw)
	return text
}
