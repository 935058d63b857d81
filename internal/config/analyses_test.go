package config

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

func withAnalysis(analysis, rest string) string {
	return "name: n\ninputs: [{topic: t}]\nanalyses:\n  - {name: a, " + analysis + "}\n" + rest
}

func TestOptionsReachTheEngine(t *testing.T) {
	c := mustParse(t, withAnalysis("algorithm: sswp, roots: w, direction: in, limit: 1e3, stop_at: x, alert: 5000.5", "window: 1d12h"))
	want := engine.Analysis{Name: "a", Algorithm: algorithm.SSWP{}, Roots: "w", Direction: engine.In, Limit: new(1000.0), StopAt: "x", Alert: new(5000.5)}
	if diff := cmp.Diff([]engine.Analysis{want}, c.EngineConfig().Analyses); diff != "" || c.EngineConfig().Window != 36*time.Hour {
		t.Errorf("the window is %v, or (-want +got):\n%s", c.Window, diff)
	}
}

func TestWindowsAndTheirClockSkew(t *testing.T) {
	for text, want := range map[string][2]time.Duration{
		"":                                {0, 0},
		"window: 30d":                     {30 * day, day},
		"window: 2w":                      {14 * day, day},
		"window: 0.5d":                    {12 * time.Hour, 6 * time.Hour},
		"window: 90s\nmax_clock_skew: 5m": {90 * time.Second, 5 * time.Minute},
	} {
		if c := mustParse(t, withAnalysis("algorithm: wcc", text)); [2]time.Duration{c.Window, c.MaxClockSkew} != want {
			t.Errorf("%q: got %v and %v, want %v", text, c.Window, c.MaxClockSkew, want)
		}
	}
}

func TestMistakesInOptions(t *testing.T) {
	for text, want := range map[string]string{
		withAnalysis("algorithm: wcc, limit: 3", ""):                  "c:4: wcc has no limit",
		withAnalysis("algorithm: wcc, alert: 2.5", ""):                "c:4: the alert of wcc is a component's size",
		withAnalysis("algorithm: bfs, roots: w, limit: -1", ""):       "c:4: no value of bfs is as good as -1",
		withAnalysis("algorithm: reach, roots: w, alert: 2", ""):      "c:4: no value of reach is as good as 2",
		withAnalysis("algorithm: sssp, roots: w, alert: 'NaN'", ""):   "use a finite number",
		withAnalysis("algorithm: bfs, roots: w, direction: back", ""): "use one of: out, in, both",
		withAnalysis("algorithm: wcc", "window: 30"):                  `c:5: window is "30"; use a number with a unit`,
		withAnalysis("algorithm: wcc", "window: 1d-1h"):               "use a number with a unit",
		withAnalysis("algorithm: wcc", "window: 9999w"):               "to 36500d",
	} {
		if _, err := Parse("c", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v, want %q", text, err, want)
		}
	}
}

func TestDefinitionsDifferOnlyInMeaning(t *testing.T) {
	definition := func(analyses, rest string) Definition {
		return mustParse(t, "name: n\ninputs: [{topic: t}]\nanalyses: ["+analyses+"]\n"+rest).Definition()
	}
	const hops, rings = "{name: h, algorithm: bfs, roots: w, limit: 2", "{name: r, algorithm: wcc}"
	base := definition(hops+"}, "+rings, "")
	if same := definition(rings+", "+hops+".0, direction: out}", "output: {emit: changes}"); !base.Equal(same) || base.Analyses[0].Name != "h" || same.Analyses[0].Name != "r" {
		t.Errorf("%+v and %+v should be equal, and keep their order", base, same)
	}
	for _, other := range []Definition{
		definition(hops+"}", ""), definition(hops+"0}, "+rings, ""),
		definition(hops+"}, "+rings, "window: 1d"),
	} {
		if base.Equal(other) {
			t.Errorf("%+v should differ", other)
		}
	}
}

func TestWarnsOfAlertsThatCannotCome(t *testing.T) {
	const folded = "name: n\ninputs: [{topic: t, edge: {src: {field: a, case: lower}, dst: {field: b, case: lower}}}]\n"
	for text, want := range map[string]string{
		"sets: {w: [0xab]}\nanalyses: [{name: h, algorithm: bfs, roots: w, limit: 3, alert: 3}]": "",
		"sets: {w: [0xAb]}\nanalyses: [{name: h, algorithm: bfs, roots: w}]":                     `no edge can have the id "0xAb"`,
		"sets: {w: [0xab]}\nanalyses: [{name: h, algorithm: bfs, roots: w, stop_at: typo}]":      `"typo", the stops of h`,
		"sets: {w: [0xab]}\nanalyses: [{name: h, algorithm: bfs, roots: w, limit: 1, alert: 3}]": "beyond its limit of 1",
	} {
		if got := strings.Join(mustParse(t, folded+text).Warnings(), "\n"); !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s\ngot %q, want %q", text, got, want)
		}
	}
}
