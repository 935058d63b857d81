package engine_test

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/shareddata"
)

func TestGraphalytics(t *testing.T) {
	for name, root := range map[string]string{"example-directed": "1", "example-undirected": "2"} {
		t.Run(name, func(t *testing.T) {
			rows := func(suffix string) [][]string { return readRows(t, "graphalytics/"+name+suffix) }
			g := newGraph(t, engine.Config{})
			// In order of id, the oldest vertex is the lowest, which is LDBC's label.
			for _, row := range rows(".v") {
				must(g.Apply(engine.Update{Op: engine.InsVertex, Vertex: row[0]}))
			}
			must(g.Apply(mark(root)))
			for _, row := range rows(".e") {
				weight := must(strconv.ParseFloat(row[2], 64))
				if must(g.Apply(ins(row[0], row[1], weight))); name == "example-undirected" {
					must(g.Apply(ins(row[1], row[0], weight)))
				}
			}
			reader := g.NewReader()
			for _, analysis := range []string{"bfs", "sssp", "wcc"} {
				for _, row := range rows("-" + strings.ToUpper(analysis)) {
					if got := must(reader.Value(g.Version(), analysis, row[0])); !matchesLDBC(got, row[1]) {
						t.Errorf("%s of %s is %+v, want %s", analysis, row[0], got, row[1])
					}
				}
			}
		})
	}
}

func readRows(t *testing.T, name string) (rows [][]string) {
	for line := range strings.Lines(string(must(os.ReadFile(shareddata.Path(t, name))))) {
		rows = append(rows, strings.Fields(line))
	}
	if len(rows) == 0 {
		t.Fatalf("%s is empty", name)
	}
	return rows
}

func matchesLDBC(got engine.Value, want string) bool {
	switch {
	case want == "Infinity" || want == "9223372036854775807":
		return !got.Valid
	case got.Label != "":
		return got.Label == want
	}
	return got.Valid && math.Abs(got.Number-must(strconv.ParseFloat(want, 64))) < 1e-12
}
