package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

// What a listing of a record's fields looks at.
const (
	maxListedFields = 256
	maxListedDepth  = 6
	maxListedName   = 80
)

// An absentError is the path of a field that a record lacks. It becomes a
// Rejection in explainAbsent, where the fields that are there are known.
type absentError string

func (e absentError) Error() string { return fmt.Sprintf("the record has no field %q", string(e)) }

// explainAbsent lists the likeliest fields first, as a long list is cut.
func (l *layout) explainAbsent(err error, fields func() []string) error {
	absent, ok := errors.AsType[absentError](err)
	if !ok {
		return err
	}
	remedy := "add it, or correct the input's mapping"
	if l.native {
		remedy = "add it"
	}
	var there []string
	if fields != nil {
		there = fields()
	}
	if len(there) == 0 {
		return reject(schemas.ReasonMissingField, "%v; %s", absent, remedy)
	}
	mapping.SortByLikeness(there, string(absent))
	return reject(schemas.ReasonMissingField, "%v; %s. It has: %s", absent, remedy, strings.Join(there, ", "))
}

// A fieldList collects the dotted paths of a record's fields.
type fieldList []string

func (f *fieldList) isFull() bool { return len(*f) >= maxListedFields }

func (f *fieldList) add(path []string) {
	if name := strings.Join(path, "."); name != "" && !f.isFull() && !slices.Contains(*f, name) {
		*f = append(*f, name)
	}
}

// addJSON takes valid JSON.
func (f *fieldList) addJSON(scanner *jsontext.Decoder, path []string) {
	if scanner.PeekKind() != '{' || len(path) == maxListedDepth || slices.Equal(path, []string{"schema"}) {
		f.add(path)
		_ = scanner.SkipValue()
		return
	}
	_, _ = scanner.ReadToken()
	for scanner.PeekKind() == '"' && !f.isFull() {
		name, _ := scanner.ReadToken()
		f.addJSON(scanner, append(path, fmt.Sprintf("%.*s", maxListedName, name.String())))
	}
	_, _ = scanner.ReadToken()
}

// addAvro has a budget of types to visit: a small schema can name billions.
func (f *fieldList) addAvro(t *avro.Type, path []string, budget *int) {
	switch *budget--; {
	case *budget < 0:
	case t.Kind == avro.Union:
		for _, branch := range t.Branches {
			if branch.Kind != avro.Null {
				f.addAvro(branch, path, budget)
			}
		}
	case t.Kind == avro.Record && len(path) < maxListedDepth:
		for i := 0; i < len(t.Fields) && *budget > 0; i++ {
			f.addAvro(t.Fields[i].Type, append(path, fmt.Sprintf("%.*s", maxListedName, t.Fields[i].Name)), budget)
		}
	default:
		f.add(path)
	}
}

// fields lists what a mapping could name in the value that was read last.
func (r *Row) fields() []string {
	var list fieldList
	if r.avroType != nil {
		list.addAvro(r.avroType, nil, new(4*maxListedFields))
	} else if r.jsonText != nil {
		list.addJSON(jsontext.NewDecoder(bytes.NewBuffer(r.jsonText), jsonOptions), nil)
	}
	if envelope := r.draft.layout.Envelope; envelope != "" {
		if list = list.inside("payload."); envelope == mapping.Debezium {
			list = list.inside("after.")
		}
	}
	return list
}

// inside returns the fields under a prefix, or all if there are none.
func (f *fieldList) inside(prefix string) (inner fieldList) {
	for _, path := range *f {
		if rest, ok := strings.CutPrefix(path, prefix); ok {
			inner = append(inner, rest)
		}
	}
	if inner == nil {
		return *f
	}
	return inner
}
