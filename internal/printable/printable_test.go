package printable

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestLine(t *testing.T) {
	for text, want := range map[string]string{
		`Zoë "x"`:      `Zoë "x"`,
		"a\n\x1b\xff":  `a\n\x1b\xff`,
		"\u202e\u009b": `\u202e\u009b`,
		"123456789012": "123456789012",
		"12345678éabc": "12345678...",
	} {
		if got := Line(text, 12); got != want {
			t.Errorf("Line(%q) = %q, want %q", text, got, want)
		}
	}
}

func FuzzAppendJSON(f *testing.F) {
	f.Add("plain é 😀")
	f.Add("\x7f\u009b[2J\u202e\U000e0041")
	f.Fuzz(func(t *testing.T, text string) {
		quoted, err := json.Marshal(text)
		if err != nil || !utf8.ValidString(text) {
			return
		}
		safe := AppendJSON(nil, quoted)
		var got string
		if err := json.Unmarshal(safe, &got); err != nil || got != text || strings.ContainsFunc(string(safe), func(r rune) bool { return !strconv.IsPrint(r) }) {
			t.Errorf("%q became %q: %v", text, safe, err)
		}
	})
}
