package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"github.com/hopstream/hopstream/internal/charset"
)

func parseYAML(text []byte) (*yaml.Node, *Error) {
	if len(text) > maxFileBytes {
		return nil, &Error{Message: fmt.Sprintf("the file is over %d MiB; send long sets as mark updates", maxFileBytes>>20)}
	}
	text = fromUTF16(text)
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	var document yaml.Node
	if err := decoder.Decode(&document); errors.Is(err, io.EOF) {
		return nil, &Error{Line: 1, Message: "the file is empty; it needs name, inputs and analyses"}
	} else if err != nil {
		return nil, syntaxError(err, text)
	}
	for {
		var extra yaml.Node
		switch err := decoder.Decode(&extra); {
		case errors.Is(err, io.EOF):
			return document.Content[0], nil
		case err != nil:
			return nil, syntaxError(err, text)
		case !isNull(extra.Content[0]):
			return nil, &Error{Line: extra.Line, Message: "a second YAML document starts here; remove the --- line, or the document"}
		}
	}
}

// fromUTF16 converts what Windows calls Unicode, with a byte-order mark or without.
func fromUTF16(text []byte) []byte {
	if from := charset.UTF16(text); from != nil {
		if converted, err := from.NewDecoder().Bytes(text); err == nil {
			return converted
		}
	}
	return text
}

var (
	yamlMessage    = regexp.MustCompile(`(?s)^(?:yaml: )?(?:line (\d+): )?(.*)$`)
	noBreakSpace   = []byte("\u00a0")
	variableInFlow = regexp.MustCompile(`[\[{,][^"'\n]*\$\{`)
)

// syntaxError gives the YAML library's complaint a line and a remedy.
func syntaxError(err error, text []byte) *Error {
	match := yamlMessage.FindStringSubmatch(err.Error())
	line, _ := strconv.Atoi(match[1])
	remedy := "check the indentation, brackets and quotes from this line on"
	switch {
	case strings.HasPrefix(match[2], "unknown anchor"): // its name may be a password that starts with *
		alias := []byte("*" + strings.TrimSuffix(strings.TrimPrefix(match[2], "unknown anchor '"), "' referenced"))
		line = lineWhere(text, func(l []byte) bool { return bytes.Contains(l, alias) })
		match[2], remedy = "unknown anchor", "define it, or put a value that starts with * in quotes"
	case strings.Contains(match[2], "UTF-8"):
		line, remedy = lineWhere(text, func(l []byte) bool { return !utf8.Valid(l) }), "save the file as UTF-8"
	case strings.Contains(match[2], "did not find expected ','") && variableInFlow.Match(text):
		line, remedy = lineWhere(text, variableInFlow.Match), `inside [] or {}, put a variable in quotes: "${VAR}"`
	case lineWhere(text, isFence) > 0:
		line, remedy = lineWhere(text, isFence), "remove the lines of ``` that came with the text from Markdown"
	case bytes.IndexByte(text, 0) >= 0:
		remedy = "save the file as UTF-8"
	case bytes.Contains(text, noBreakSpace):
		line, remedy = lineWhere(text, func(l []byte) bool { return bytes.Contains(l, noBreakSpace) }), "replace the no-break space with a plain one"
	case bytes.Contains(text, []byte("\n\t")):
		line, remedy = lineWhere(text, func(l []byte) bool { return l[0] == '\t' }), "indent with spaces, not tabs"
	}
	return &Error{Line: max(line, 1), Message: "invalid YAML: " + match[2] + "; " + remedy}
}

func isFence(line []byte) bool { return bytes.HasPrefix(line, []byte("```")) }

// lineWhere returns the number of the first line that matches, or 0.
func lineWhere(text []byte, matches func([]byte) bool) int {
	number := 0
	for line := range bytes.Lines(text) {
		if number++; matches(line) {
			return number
		}
	}
	return 0
}
