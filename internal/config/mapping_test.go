package config

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"
)

func withInput(keys string) string { return name + analyses + "inputs:\n  - topic: a\n    " + keys }

func TestMistakesInMappings(t *testing.T) {
	const edge = "edge: {src: s, dst: d}\n    "
	edgeWith := func(keys string) string { return "edge: {src: s, dst: d, " + keys + "}" }
	for keys, inMessage := range map[string]string{
		edge + "mark: {set: w, vertex: v}":                      "not both",
		"where: {a: b}":                                         "need a mapping",
		"edge: {src: [a, b], dst: d}":                           "{join: [a, b]}",
		"edge: {src: {prefix: x}, dst: d}":                      "field or join",
		"edge: {src: {field: a, join: [b]}, dst: d}":            "field or join",
		"edge: {src: $key.a, dst: d}\n    key_format: text":     "no fields",
		"mark: {set: w, vertex: v, score: {negative: reverse}}": "unknown key",
		edgeWith("weight: s"):                                   "overlap",
		edgeWith("weight: {scale: 2}"):                          "no field",
		edgeWith("weight: {field: w, scale: 0}"):                "above 0",
		edgeWith("weight: {field: w, scale: '0,01'}"):           "decimal point",
		edgeWith("weight: {field: w, default: -1}"):             "negative default",
		edgeWith("time: {unit: s}"):                             `"field"`,
		edgeWith("time: {field: t, unit: excel}"):               "add a zone",
		edgeWith("time: {field: t, zone: Local}"):               "Europe/Berlin",
		edgeWith("time: {field: t, layout: dd/MM/yyyy}"):        "strftime",
		edgeWith("time: {field: t, layout: '%F %T %Z'}"):        "ambiguous",
		edgeWith("time: {field: t, layout: '%F', unit: s}"):     "remove one",
		edge + "where: {status: }":                              "write null",
		edge + "where: {w: {min: 2, max: 1}}":                   "swap",
		edge + "where: {w: {min: 2, not: 3}}":                   "either",
		edge + "file: {encoding: ansi}":                         "windows-1252",
	} {
		_, err := Parse("fraud.yaml", []byte(withInput(keys)))
		if got, ok := errors.AsType[*Error](err); !ok || got.Line < 4 || !strings.Contains(got.Message, inMessage) || !strings.Contains(got.Message, "; ") {
			t.Errorf("%s\ngot %v, want %q and a remedy", keys, err, inMessage)
		}
	}
}

func TestAMarkInputFeedsItsSetAndHasNoEdges(t *testing.T) {
	for set, warnings := range map[string]int{"w": 0, "other": 1} {
		c := mustParse(t, name+"analyses: [{name: h, algorithm: bfs, roots: w}]\ninputs: [{topic: a, mark: {vertex: v, set: "+set+"}}]")
		if c.Inputs[0].HasEdges() || len(c.Warnings()) != warnings {
			t.Errorf("%s: has edges: %v; warnings: %q", set, c.Inputs[0].HasEdges(), c.Warnings())
		}
	}
}

func TestAConfigurationAsWindowsSavesIt(t *testing.T) {
	text := strings.ReplaceAll(minimal+"sets: {w: [Zoë]}\n", "\n", "\r\n")
	saved := []string{text, "\ufeff" + text}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		for _, mark := range []unicode.BOMPolicy{unicode.UseBOM, unicode.IgnoreBOM} {
			wide, _ := unicode.UTF16(order, mark).NewEncoder().String(text)
			saved = append(saved, wide)
		}
	}
	for _, text := range saved {
		if got := mustParse(t, text).Sets["w"]; len(got) != 1 || got[0] != "Zoë" {
			t.Errorf("%q: got %q", text, got)
		}
	}
	if _, err := Parse("c.yaml", []byte("```yaml\n"+minimal+"```\n")); err == nil || !strings.Contains(err.Error(), "Markdown") {
		t.Errorf("got %v", err)
	}
}
