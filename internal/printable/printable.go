// Package printable keeps users' text from acting on a terminal or a log:
// control characters, direction overrides and invalid bytes become escapes.
package printable

import (
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

const ellipsis = "..."

// Line returns text as one printable line of at most limit bytes, with Go's
// escapes. A longer text is cut, and ends in "...".
func Line(text string, limit int) string {
	var line []byte
	cut := 0
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if strconv.IsPrint(r) && r != utf8.RuneError {
			line = append(line, text[:size]...)
		} else {
			quoted := strconv.QuoteToASCII(text[:size])
			line = append(line, quoted[1:len(quoted)-1]...)
		}
		text = text[size:]
		if len(line) > limit {
			return string(line[:cut]) + ellipsis
		}
		if len(line)+len(ellipsis) <= limit {
			cut = len(line)
		}
	}
	return string(line)
}

// AppendJSON appends compact JSON to buf with the same meaning, and with an
// escape for each unprintable character that JSON allows in a string.
func AppendJSON(buf, json []byte) []byte {
	start := 0
	for i := 0; i < len(json); {
		if json[i] <= '~' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(json[i:])
		if !strconv.IsPrint(r) {
			buf = append(buf, json[start:i]...)
			for _, unit := range utf16.AppendRune(nil, r) {
				buf = fmt.Appendf(buf, `\u%04x`, unit)
			}
			start = i + size
		}
		i += size
	}
	return append(buf, json[start:]...)
}
