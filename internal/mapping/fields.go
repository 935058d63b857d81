package mapping

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

// Key is the path of a record's key. Key + ".id" is a field inside it.
const Key = "$key"

const (
	maxPathDepth = 16
	maxSources   = 64
)

// A Field lists the dotted paths, such as "payer.iban", where a value may be.
// The first that has one counts, so a renamed field is listed under both names.
type Field []string

// InKey returns the rest of a path that starts at the key: "" for the key itself.
func InKey(path string) (rest string, ok bool) {
	if path == Key {
		return "", true
	}
	return strings.CutPrefix(path, Key+".")
}

// InRecord returns the name that a path has in a file.
func InRecord(path string) string {
	if _, ok := InKey(path); ok {
		return path[1:]
	}
	return path
}

// A Role is what a field's value is read as.
type Role uint8

// The roles.
const (
	AsText Role = iota
	AsID
	AsNumber
	AsTime
)

// A Source is one path that a mapping reads.
type Source struct {
	Path string
	Role Role
}

// Sources lists each path of the mapping once.
func (m *Mapping) Sources() []Source {
	var sources []Source
	for _, use := range m.uses() {
		if !slices.ContainsFunc(sources, func(s Source) bool { return s.Path == use.Path }) {
			sources = append(sources, use)
		}
	}
	return sources
}

// uses puts the conditions last: a field that has another job keeps that role.
func (m *Mapping) uses() (uses []Source) {
	add := func(field Field, role Role) {
		for _, path := range field {
			uses = append(uses, Source{path, role})
		}
	}
	for _, id := range m.IDs() {
		add(slices.Concat(id.Parts...), AsID)
	}
	add(m.Amount().Field, AsNumber)
	add(m.Time().Field, AsTime)
	for _, c := range m.Where {
		if c.IsRange() {
			add(Field{c.Path}, AsNumber)
		} else {
			add(Field{c.Path}, AsText)
		}
	}
	return uses
}

// Required lists the fields that a table cannot do without.
func (m *Mapping) Required() []Field {
	var fields []Field
	for _, id := range m.IDs() {
		fields = append(fields, id.Parts...)
	}
	if amount := m.Amount(); amount.Field != nil && amount.Default == nil {
		fields = append(fields, amount.Field)
	}
	if time := m.Time(); time.Field != nil && !time.Optional {
		fields = append(fields, time.Field)
	}
	for _, c := range m.Where {
		fields = append(fields, Field{c.Path})
	}
	return fields
}

// ReadsKey reports whether any field comes from the record's key.
func (m *Mapping) ReadsKey() bool {
	return !m.IsNative() && slices.ContainsFunc(m.uses(), func(s Source) bool {
		_, ok := InKey(s.Path)
		return ok
	})
}

// Validate reports why no record could satisfy the mapping.
func (m *Mapping) Validate() error {
	switch {
	case m.IsNative() && (m.Where != nil || m.Envelope != "" || m.KeyFormat != ""):
		return errors.New("where, envelope and key_format need a mapping; add edge or mark, or remove them")
	case m.IsNative():
		return nil
	case m.Edge != nil && m.Mark != nil:
		return errors.New("a record is an edge or a mark, not both; keep one of the two")
	case m.Edge != nil && m.Edge.Src.Prefix == m.Edge.Dst.Prefix && slices.EqualFunc(m.Edge.Src.Parts, m.Edge.Dst.Parts, slices.Equal):
		return errors.New("src and dst overlap; give each a field of its own")
	case m.KeyFormat == TextKey && slices.ContainsFunc(m.uses(), func(s Source) bool { return strings.HasPrefix(s.Path, Key+".") }):
		return errors.New("a key of text has no fields; set key_format to json or avro, or map " + Key + " as a whole")
	case len(m.uses()) > maxSources:
		return fmt.Errorf("the mapping names more than %d fields; name fewer", maxSources)
	}
	uses := m.uses()
	for i, use := range uses {
		if err := use.check(uses[:i]); err != nil {
			return err
		}
	}
	return nil
}

func (s Source) check(earlier []Source) error {
	switch {
	case s.Path == "" || strings.HasPrefix(s.Path, ".") || strings.Contains(s.Path, ".."):
		return fmt.Errorf("the path %.100q has an empty step; write it like payer.iban", s.Path)
	case strings.Count(s.Path, ".") >= maxPathDepth:
		return fmt.Errorf("the path %.100q has more than %d steps; map a shallower field", s.Path, maxPathDepth)
	}
	for _, other := range earlier {
		switch {
		case s.Path == other.Path && s.Role != other.Role && (s.Role != AsText || other.Role == AsTime):
			return fmt.Errorf("the uses of %.100q overlap; read a field as one of an id, a number and a time", s.Path)
		case strings.HasPrefix(s.Path, other.Path+".") || strings.HasPrefix(other.Path, s.Path+"."):
			return fmt.Errorf("%.100q and %.100q overlap; map fields of which neither is inside the other", other.Path, s.Path)
		}
	}
	return nil
}
