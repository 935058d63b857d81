package mapping

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// An ID makes a vertex id of one or more fields.
type ID struct {
	Parts     []Field
	Separator string
	Unicode   Form
	// Remove lists characters to drop from each part, such as the spaces of an IBAN.
	Remove string
	Case   Case
	// Strip lists prefixes, of which each part loses the first that it has.
	Strip []string
	// Prefix goes before the whole id.
	Prefix string
}

// A Case is the case that ids are folded to, if any.
type Case string

// The cases.
const (
	Lower Case = "lower"
	Upper Case = "upper"
)

// A Form is the normal form of Unicode that ids are put in, if any.
type Form string

// The forms.
const (
	NFC  Form = "nfc"  // an accent is one with its letter
	NFKC Form = "nfkc" // and wide letters and ligatures are plain ones too
)

// ErrNotUTF8 is for text in another encoding.
var ErrNotUTF8 = errors.New("that is not UTF-8 text; convert it or, for a file, name its code page under the input's file.encoding")

var errEmptyPart = errors.New("that leaves an empty id; give it at least one character")

// IsPlain reports whether the id is one field's text, as it is.
func (id *ID) IsPlain() bool {
	return len(id.Parts) == 1 && id.Unicode == "" && id.Remove == "" && id.Case == "" && id.Strip == nil && id.Prefix == ""
}

// AppendPart appends part i of the id, after the prefix or the separator.
func (id *ID) AppendPart(buf []byte, i int, text []byte) ([]byte, error) {
	if i == 0 {
		buf = append(buf, id.Prefix...)
	} else {
		buf = append(buf, id.Separator...)
	}
	start := len(buf)
	buf, err := id.appendClean(buf, text)
	if err == nil && i < len(id.Parts)-1 && id.Separator != "" && bytes.Contains(buf[start:], []byte(id.Separator)) {
		err = fmt.Errorf("that holds the separator %q, so two ids could become one; choose another separator", id.Separator)
	}
	return buf, err
}

// AppendWhole appends the id of text whose parts are already joined.
func (id *ID) AppendWhole(buf, text []byte) ([]byte, error) {
	parts := [][]byte{text}
	if id.Separator != "" {
		parts = bytes.SplitN(text, []byte(id.Separator), len(id.Parts))
	}
	var err error
	for i := 0; i < len(parts) && err == nil; i++ {
		buf, err = id.AppendPart(buf, i, parts[i])
	}
	return buf, err
}

func (id *ID) appendClean(buf, text []byte) ([]byte, error) {
	if !utf8.Valid(text) { // folding would hide it
		return buf, ErrNotUTF8
	}
	switch id.Unicode {
	case NFC:
		text = norm.NFC.Bytes(text)
	case NFKC:
		text = norm.NFKC.Bytes(text)
	}
	start := len(buf)
	buf = id.appendFolded(buf, id.stripped(text))
	if len(buf) == start {
		return buf, errEmptyPart
	}
	return buf, nil
}

// stripped ignores the case of a prefix if the id's case is folded.
func (id *ID) stripped(text []byte) []byte {
	for _, prefix := range id.Strip {
		if len(text) < len(prefix) {
			continue
		}
		if start := text[:len(prefix)]; string(start) == prefix || (id.Case != "" && bytes.EqualFold(start, []byte(prefix))) {
			return text[len(prefix):]
		}
	}
	return text
}

func (id *ID) appendFolded(buf, text []byte) []byte {
	if id.Remove == "" && id.Case == "" {
		return append(buf, text...)
	}
	lower, upper := id.Case == Lower, id.Case == Upper
	if id.Remove == "" {
		buf, text = appendFoldedASCII(buf, text, lower)
	}
	for _, r := range string(text) {
		switch {
		case id.Remove != "" && strings.ContainsRune(id.Remove, r):
			continue
		case lower:
			r = unicode.ToLower(r)
		case upper:
			r = unicode.ToUpper(r)
		}
		buf = utf8.AppendRune(buf, r)
	}
	return buf
}

// appendFoldedASCII is several times faster than going by runes. It returns what
// is left from the first other character on.
func appendFoldedASCII(buf, text []byte, lower bool) (_, rest []byte) {
	const caseBit, letters = 'a' - 'A', 26
	first := byte('a')
	if lower {
		first = 'A'
	}
	for i, c := range text {
		if c >= utf8.RuneSelf {
			return buf, text[i:]
		}
		if c-first < letters {
			c ^= caseBit
		}
		buf = append(buf, c)
	}
	return buf, nil
}
