package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"testing"
)

func runJSON(t *testing.T, into any, args ...string) {
	p := start(t, append(args, "--json")...)
	if status := p.wait(); status != 0 {
		t.Fatalf("got status %d", status)
	}
	must(t, json.Unmarshal([]byte(p.stdout.String()), into))
}

func TestBenchEngineReadsWhatItSaved(t *testing.T) {
	var generated, read map[string]float64
	path := writeFile(t, "graph.bin", "")
	runJSON(t, &generated, "bench", "engine", "--algorithm", "sssp", "--scale", "10", "--save", path)
	runJSON(t, &read, "bench", "engine", "--algorithm", "sssp", "--graph", path, "--sessions", "1", "--workers", "1")
	want := []string{"bytes_per_edge", "load_seconds", "p999_ms", "reached", "unsafe_share", "updates_per_second", "value_sum"}
	if got := slices.Sorted(maps.Keys(read)); !slices.Equal(got, want) {
		t.Errorf("got the fields %v, want %v", got, want)
	}
	if read["reached"] < 500 || read["reached"] != generated["reached"] || read["value_sum"] != generated["value_sum"] {
		t.Errorf("the generated graph gave %v, and the saved one %v", generated, read)
	}
}

func TestBenchPipelineMeasuresEverySubject(t *testing.T) {
	var measured []struct {
		Format, Subject string
		Rate            float64 `json:"records_per_second"`
		P99             float64 `json:"p99_ms"`
	}
	runJSON(t, &measured, "bench", "pipeline", "--format", "avro", "--edges", "100", "--backlog", "100", "--rate", "500", "--duration", "1s")
	var got []string
	for _, m := range measured {
		got = append(got, fmt.Sprintf("%s %s %v", m.Format, m.Subject, m.Rate > 0 && m.P99 > 0))
	}
	if want := []string{"avro copy true", "avro all true", "avro changes true"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
