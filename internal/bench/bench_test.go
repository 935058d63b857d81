package bench

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/oracle"
	"github.com/hopstream/hopstream/internal/shareddata"
)

func TestTheRunEndsWithTheOraclesValues(t *testing.T) {
	edges := Kronecker(11)
	final := oracle.New()
	final.Apply(engine.Update{Op: engine.Mark, Vertex: "0", Set: "r"})
	for _, e := range edges[len(edges)-len(edges)*9/10:] {
		src, dst := strconv.FormatUint(e.Src, 10), strconv.FormatUint(e.Dst, 10)
		final.Apply(engine.Update{Op: engine.InsEdge, Src: src, Dst: dst, Weight: float64((e.Src + e.Dst) % 128)})
	}
	for _, name := range Algorithms() {
		var want Report
		for _, value := range final.Values(name, "r") {
			if name != "wcc" || value.Label == "0" {
				want.Reached++
			}
			if !math.IsInf(value.Number, 1) {
				want.ValueSum += value.Number
			}
		}
		got, err := Engine(t.Context(), NewWorkload(edges), Options{Config: engine.Config{Analyses: Analyses(name)}, Sessions: 12})
		if err != nil || got.Reached != want.Reached || got.ValueSum != want.ValueSum || want.Reached < 1000 {
			t.Errorf("%s: got %+v, %v; want %d reached with the sum %v", name, got, err, want.Reached, want.ValueSum)
		}
		if got.UnsafeShare <= 0 || got.UnsafeShare > 0.2 {
			t.Errorf("%s: the unsafe share is %v", name, got.UnsafeShare)
		}
	}
}

func TestSavedEdgesReadBack(t *testing.T) {
	// The first bytes are gzip's magic.
	want, path := append([]Edge{{0x088b1f, math.MaxUint64}}, Kronecker(4)...), filepath.Join(t.TempDir(), "graph")
	if err := WriteEdges(path, want); err != nil {
		t.Fatal(err)
	}
	if got, err := ReadEdges(path); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d edges and %v, want the %d saved", len(got), err, len(want))
	}
}

func TestTextEdges(t *testing.T) {
	for content, wantErr := range map[string]string{
		"\ufeff# note\r\n1\t2\r\n\r\n3 4 9.5\r\n": "",
		"c road\np sp 4 2\na 1 2 7\na 3 4 7":      "",
		"1,2,x\n3;4\n":                            "",
		"1 2\nsrc dst\n":                          "line 2",
		"1\x00\x00\x00":                           "cut short",
		"\xff\xfe1\x00 \x002\x00":                 "UTF-16",
	} {
		path := filepath.Join(t.TempDir(), "graph")
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		got, err := ReadEdges(path)
		if wantErr == "" && !slices.Equal(got, []Edge{{1, 2}, {3, 4}}) || wantErr != "" && (err == nil || !strings.Contains(err.Error(), wantErr)) {
			t.Errorf("%q: got %v, %v", content, got, err)
		}
	}
}

func TestPublishedGraphsOpen(t *testing.T) {
	for name, want := range map[string]int{"soc-sign-bitcoinotc.csv": 35_592, "road-ny.gr.gz": 730_100} {
		if edges, err := ReadEdges(shareddata.Path(t, "graphs/"+name)); err != nil || len(edges) != want {
			t.Errorf("%s: got %d edges and %v, want %d", name, len(edges), err, want)
		}
	}
}
