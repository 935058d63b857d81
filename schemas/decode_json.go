package schemas

import (
	"bytes"
	"errors"
	"io"
	"sync"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/hopstream/hopstream/engine"
)

// A jsonWalker fills a draft from the fields that a layout names. The scanner
// checks all the rest too: grammar, UTF-8, surrogate pairs and depth.
type jsonWalker struct {
	input   bytes.Buffer // the scanner reads a Buffer in place
	scanner jsontext.Decoder
	texts   []byte // what the drafts' values point to
}

var (
	jsonWalkers = sync.Pool{New: func() any { return new(jsonWalker) }}
	// Only a repeated field that is read is ambiguous, and fill sees those for free.
	jsonOptions = jsontext.AllowDuplicateNames(true)
)

func decodeJSON(data []byte, l *layout, fallbackTime int64) (engine.Update, error) {
	if data[0] == magicID {
		return engine.Update{}, reject(ReasonInvalidJSON,
			"the value starts with 0x00, as for a schema registry; set the format to avro, or send plain JSON")
	}
	w := jsonWalkers.Get().(*jsonWalker)
	defer jsonWalkers.Put(w)
	w.input, w.texts = *bytes.NewBuffer(data), w.texts[:0]
	w.scanner.Reset(&w.input, jsonOptions)

	d := draft{layout: l}
	if err := w.record(&d, false); err != nil {
		return engine.Update{}, jsonRejection(err)
	}
	if rest := data[w.scanner.InputOffset():]; len(bytes.TrimLeft(rest, " \t\r\n")) > 0 {
		return engine.Update{}, reject(ReasonInvalidJSON, "%s follows the object; send one object in each record", quote(rest))
	}
	return d.update(fallbackTime)
}

func jsonRejection(err error) error {
	if _, ok := errors.AsType[*Rejection](err); ok {
		return err
	}
	const remedy = "send one complete JSON object, in UTF-8"
	if syntax, ok := errors.AsType[*jsontext.SyntacticError](err); ok && !errors.Is(err, io.ErrUnexpectedEOF) {
		return reject(ReasonInvalidJSON, "at byte %d: %v; %s", syntax.ByteOffset+1, syntax.Err, remedy)
	}
	return reject(ReasonInvalidJSON, "the JSON ends too soon; %s", remedy)
}

// record reads the whole record, or one update of a txn.
func (w *jsonWalker) record(d *draft, inTxn bool) error {
	if w.scanner.PeekKind() == '{' {
		return w.object(d, &d.layout.root, inTxn)
	}
	raw, err := w.scanner.ReadValue()
	if err != nil {
		return err
	}
	return reject(ReasonWrongType, "%s is not an object; send each update as a JSON object", quote([]byte(raw)))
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
	raw, err := w.scanner.ReadValue()
	if err != nil {
		return err
	}
	name := w.unquote(raw)
	switch node := findMember(parent, name); {
	case node == nil && d.layout.native:
		return w.unknown(string(name))
	case node != nil && node.isLeaf():
		return w.fill(d, node.slot, inTxn)
	case node != nil && w.scanner.PeekKind() == '{':
		return w.object(d, node, inTxn)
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
		return reject(ReasonDuplicateField, "the field %q appears twice; send it once", d.layout.paths[s])
	}
	if s == updatesSlot && w.scanner.PeekKind() == '[' {
		v.kind = listKind
		return w.txn(d, inTxn)
	}
	raw, err := w.scanner.ReadValue()
	if err != nil {
		return err
	}
	switch raw.Kind() {
	case '"':
		v.kind, v.text = textKind, w.keep(w.unquote(raw))
	case '0':
		v.kind, v.text = literalKind, w.keep(raw)
	case 'n':
		v.kind = nullKind
	case '[':
		v.kind = listKind
	case '{':
		v.kind = objectKind
	default:
		v.kind = booleanKind
	}
	return nil
}

func (w *jsonWalker) txn(d *draft, inTxn bool) error {
	if _, err := w.scanner.ReadToken(); err != nil {
		return err
	}
	var inner draft // outside the loop, to be allocated once
	for w.scanner.PeekKind() != ']' {
		if inTxn {
			return errNestedTxn()
		}
		inner = draft{layout: d.layout}
		if err := w.record(&inner, true); err != nil {
			return err
		}
		if err := d.add(&inner); err != nil {
			return err
		}
	}
	_, err := w.scanner.ReadToken()
	return err
}

// unquote returns the text of a string, which lasts until the next read.
func (w *jsonWalker) unquote(raw []byte) []byte {
	if bytes.IndexByte(raw, '\\') < 0 {
		return raw[1 : len(raw)-1]
	}
	start := len(w.texts)
	w.texts, _ = jsontext.AppendUnquote(w.texts, raw) // the scanner has checked it
	return w.texts[start:]
}

// keep copies text out of the scanner.
func (w *jsonWalker) keep(text []byte) []byte {
	start := len(w.texts)
	w.texts = append(w.texts, text...)
	return w.texts[start:]
}
