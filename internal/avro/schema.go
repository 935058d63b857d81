// Package avro parses Avro schemas and walks Avro's binary encoding without
// allocating. It trusts neither: the work that a schema or a datum can cause is
// in proportion to its size.
package avro

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

const (
	// MaxSchemaBytes is the size of the largest schema.
	MaxSchemaBytes = 1 << 20
	// MaxDepth is how deep a schema or a datum may nest. Each record, union,
	// array and map is a level.
	MaxDepth = 256
)

// A Kind is one of Avro's types.
type Kind uint8

// The kinds. Those up to String are primitive.
const (
	Null Kind = iota
	Boolean
	Int
	Long
	Float
	Double
	Bytes
	String
	Record
	Enum
	Fixed
	Array
	Map
	Union
)

var kindNames = [...]string{
	"null", "boolean", "int", "long", "float", "double", "bytes", "string",
	"record", "enum", "fixed", "array", "map", "union",
}

func (k Kind) String() string { return kindNames[k] }

// A Type is a parsed schema. A recursive schema gives a cycle of Types.
type Type struct {
	Kind     Kind
	Logical  string   // the logical type, if any
	Scale    int      // of a decimal
	Size     int      // of a Fixed
	Fields   []Field  // of a Record
	Symbols  [][]byte // of an Enum
	Items    *Type    // of an Array or a Map
	Branches []*Type  // of a Union
}

// A Field is one field of a record.
type Field struct {
	Name    string
	Aliases []string // the names that it had before
	Type    *Type
}

// Parse reads what decoding needs of a schema. It ignores the rest, such as
// defaults, which writers' schemas often get wrong without harm. References
// define the types that it names, each after those that it needs itself.
func Parse(schema string, references ...string) (root *Type, err error) {
	top, size := scope{named: map[string]*Type{}}, 0
	for _, text := range append(slices.Clip(references), schema) {
		if size += len(text); size > MaxSchemaBytes {
			return nil, fmt.Errorf("it is over %d bytes", MaxSchemaBytes)
		}
		var tree any
		if err := json.Unmarshal([]byte(text), &tree); err != nil {
			return nil, err
		}
		if root, err = top.parse(tree); err != nil {
			return nil, err
		}
	}
	return root, nil
}

// maxNameBytes keeps a long namespace from being copied into many names.
const maxNameBytes = 1024

type scope struct {
	named     map[string]*Type
	namespace string
	depth     int
}

func (s scope) parse(tree any) (*Type, error) {
	if s.depth++; s.depth > MaxDepth {
		return nil, fmt.Errorf("it nests deeper than %d levels", MaxDepth)
	}
	switch tree := tree.(type) {
	case string:
		return s.lookUp(tree)
	case []any:
		return s.parseUnion(tree)
	case map[string]any:
		return s.parseObject(tree)
	}
	return nil, errors.New("a type is missing, or is not a name, a list or an object")
}

func (s scope) lookUp(name string) (*Type, error) {
	for kind := Null; kind <= String; kind++ {
		if name == kind.String() {
			return &Type{Kind: kind}, nil
		}
	}
	for _, candidate := range []string{s.fullName(name), name} {
		if t := s.named[candidate]; t != nil {
			return t, nil
		}
	}
	return nil, fmt.Errorf("it does not define the type %.100q", name)
}

func (s scope) fullName(name string) string {
	if s.namespace == "" || strings.Contains(name, ".") {
		return name
	}
	return s.namespace + "." + name
}

func (s scope) parseUnion(branches []any) (*Type, error) {
	union := &Type{Kind: Union}
	for _, tree := range branches {
		branch, err := s.parse(tree)
		if err != nil {
			return nil, err
		}
		if branch.Kind == Union {
			return nil, errors.New("a union holds a union")
		}
		union.Branches = append(union.Branches, branch)
	}
	return union, nil
}

func (s scope) parseObject(object map[string]any) (t *Type, err error) {
	switch object["type"] {
	case "record", "error":
		return s.parseRecord(object)
	case "enum":
		return s.parseEnum(object)
	case "fixed":
		return s.parseFixed(object)
	case "array":
		return s.parseCollection(Array, object["items"])
	case "map":
		return s.parseCollection(Map, object["values"])
	}
	if t, err = s.parse(object["type"]); err != nil || t.Kind > String || t.Logical != "" {
		return t, err
	}
	return t, t.annotate(object)
}

func (s scope) parseCollection(kind Kind, items any) (*Type, error) {
	t, err := s.parse(items)
	return &Type{Kind: kind, Items: t}, err
}

// define names a new type, and returns the scope of what is inside it.
func (s scope) define(object map[string]any, t *Type) (scope, error) {
	name, _ := object["name"].(string)
	if namespace, ok := object["namespace"].(string); ok {
		s.namespace = namespace
	}
	full := s.fullName(name)
	switch {
	case name == "" || len(full) > maxNameBytes:
		return s, fmt.Errorf("a %v has no name, or one of over %d bytes", t.Kind, maxNameBytes)
	case s.named[full] != nil:
		return s, fmt.Errorf("it defines the type %.100q twice", full)
	}
	s.named[full] = t
	s.namespace = full[:max(strings.LastIndexByte(full, '.'), 0)]
	return s, nil
}

func (s scope) parseRecord(object map[string]any) (*Type, error) {
	record := &Type{Kind: Record}
	inner, err := s.define(object, record)
	if err != nil {
		return nil, err
	}
	fields, ok := object["fields"].([]any)
	if !ok {
		return nil, errors.New("a record has no list of fields")
	}
	seen := map[string]bool{}
	for _, tree := range fields {
		field, _ := tree.(map[string]any)
		name, _ := field["name"].(string)
		if name == "" || seen[name] {
			return nil, fmt.Errorf("the field name %.100q is empty or repeated", name)
		}
		seen[name] = true
		t, err := inner.parse(field["type"])
		if err != nil {
			return nil, err
		}
		record.Fields = append(record.Fields, Field{name, aliases(field), t})
	}
	return record, nil
}

func aliases(field map[string]any) (names []string) {
	listed, _ := field["aliases"].([]any)
	for _, alias := range listed {
		if name, ok := alias.(string); ok {
			names = append(names, name)
		}
	}
	return names
}

func (s scope) parseEnum(object map[string]any) (*Type, error) {
	enum := &Type{Kind: Enum}
	symbols, _ := object["symbols"].([]any)
	for _, tree := range symbols {
		symbol, ok := tree.(string)
		if !ok {
			return nil, errors.New("an enum has a symbol that is not a string")
		}
		enum.Symbols = append(enum.Symbols, []byte(symbol))
	}
	_, err := s.define(object, enum)
	return enum, err
}

func (s scope) parseFixed(object map[string]any) (*Type, error) {
	size, ok := count(object["size"])
	if !ok {
		return nil, errors.New("a fixed has no size, or an impossible one")
	}
	fixed := &Type{Kind: Fixed, Size: size}
	if _, err := s.define(object, fixed); err != nil {
		return nil, err
	}
	return fixed, fixed.annotate(object)
}

func (t *Type) annotate(object map[string]any) error {
	t.Logical, _ = object["logicalType"].(string)
	if name, _ := object["connect.name"].(string); t.Logical == "" && ConnectLogical(name) != "decimal" {
		t.Logical = ConnectLogical(name)
	}
	if scale := object["scale"]; t.Logical == "decimal" && scale != nil {
		var ok bool
		if t.Scale, ok = count(scale); !ok {
			return errors.New("a decimal has an impossible scale")
		}
	}
	return nil
}

func count(tree any) (int, bool) {
	n, ok := tree.(float64)
	return int(n), ok && n >= 0 && n <= math.MaxInt32 && n == math.Trunc(n)
}
