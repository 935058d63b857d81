package e2e

import (
	"bufio"
	"compress/gzip"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"maps"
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

// Each analysis is named after its algorithm.
const fourAnalyses = `
analyses:
  - {name: bfs, algorithm: bfs, roots: watchlist}
  - {name: sssp, algorithm: sssp, roots: watchlist}
  - {name: sswp, algorithm: sswp, roots: watchlist}
  - {name: wcc, algorithm: wcc}
`

func TestDemoOnEthereumTransactions(t *testing.T) {
	path := shareddata.Path(t, "payments/ethereum-transactions.csv.gz")
	rows := readTable(t, path)
	watched := []string{rows[0]["from_address"], rows[1]["from_address"], "0xea674fdde714fd979de3edf0f56aa9716b898ec8"}
	truth, rejected := scratchGraph(t, watched, rows, "from_address", "to_address", "value")
	if len(rejected) != 31 {
		t.Fatalf("the file has %d rows with an empty address, want 31", len(rejected))
	}
	for _, format := range []string{"json", "avro"} {
		t.Run(format, func(t *testing.T) {
			p, results := runDemo(t, fmt.Sprintf(`
name: eth
inputs:
  - {topic: transactions, format: %s, edge: {src: from_address, dst: to_address, weight: value, time: block_timestamp}}
sets: {watchlist: [%s]}
output: {format: %[1]s}`, format, strings.Join(watched, ", ")), path)
			if status := p.wait(); status != 3 || p.stderr.Count(path+":") != len(rejected) {
				t.Fatalf("got status %d and %d rejections, want 3 and %d", status, p.stderr.Count(path+":"), len(rejected))
			}
			for _, line := range rejected {
				if p.stderr.Count(fmt.Sprintf("%s:%d: ", path, line)) != 1 {
					t.Errorf("line %d was not rejected", line)
				}
			}
			checkResults(t, results, truth, 1+len(rows)-len(rejected))
		})
	}
}

func TestDemoOnAMLSimPayments(t *testing.T) {
	var frauds []string
	var marks strings.Builder
	for _, account := range readTable(t, shareddata.Path(t, "payments/amlsim-accounts.csv")) {
		if account["isFraud"] == "1" {
			frauds = append(frauds, account["nodeid"])
			fmt.Fprintf(&marks, `{"op":"mark","vertex":%s,"set":"watchlist"}`+"\n", account["nodeid"])
		}
	}
	path := shareddata.Path(t, "payments/amlsim-transactions.csv")
	rows := readTable(t, path)
	truth, _ := scratchGraph(t, frauds, rows, "sourceNodeId", "targetNodeId", "value")

	p, results := runDemo(t, `
name: aml
inputs:
  - {topic: payments, format: avro, edge: {src: sourceNodeId, dst: targetNodeId, weight: value, time: time}}
  - {topic: aml.updates}`, "aml.updates="+writeFile(t, "frauds.jsonl", marks.String()), path)
	if status := p.wait(); status != 0 || len(frauds) != 1804 {
		t.Fatalf("got status %d with %d fraud accounts, want 0 with 1804", status, len(frauds))
	}
	checkResults(t, results, truth, len(frauds)+len(rows))
}

func TestDemoServesUntilInterrupted(t *testing.T) {
	config := writeFile(t, "config.yaml", "name: d\nhttp: {listen: '127.0.0.1:0'}\ninputs: [{topic: in}]"+fourAnalyses)
	p := start(t, "demo", "--serve", "--config", config, writeFile(t, "in.csv", "op,src,dst\nins_edge,a,b\n"))
	eventually(t, "the demo to serve", func() bool { return p.exited.Load() || p.stdout.Count("Serving until") > 0 })
	_, brokers, _ := strings.Cut(p.stdout.String(), "brokers ")
	if brokers == "" {
		t.Fatalf("no brokers in:\n%s", &p.stdout)
	}
	config = writeFile(t, "tail.yaml", fmt.Sprintf("name: d\nkafka: {brokers: [%q]}\ninputs: [{topic: in}]", strings.Fields(brokers)[0])+fourAnalyses)
	tail := start(t, "tail", "--config", config)
	eventually(t, "a result", func() bool { return tail.stdout.Count(`"vertex":"b","old":null,"new":"a"`) == 1 })
	if status := p.signal(os.Interrupt); status != 0 {
		t.Errorf("got status %d, want 0", status)
	}
}

func writeFile(t *testing.T, name, content string) (path string) {
	path = filepath.Join(t.TempDir(), name)
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func runDemo(t *testing.T, config string, files ...string) (p *process, resultsPath string) {
	resultsPath = filepath.Join(t.TempDir(), "results.jsonl")
	args := []string{"demo", "--config", writeFile(t, "config.yaml", config+fourAnalyses), "--results", resultsPath}
	return start(t, append(args, files...)...), resultsPath
}

// readTable reads a CSV file with none of the product's code.
func readTable(t *testing.T, path string) (rows []map[string]string) {
	file, err := os.Open(path)
	must(t, err)
	defer func() { must(t, file.Close()) }()
	var r io.Reader = file
	if strings.HasSuffix(path, ".gz") {
		r, err = gzip.NewReader(file)
		must(t, err)
	}
	records, err := csv.NewReader(r).ReadAll()
	must(t, err)
	for _, record := range records[1:] {
		row := map[string]string{}
		for i, column := range records[0] {
			row[column] = record[i]
		}
		rows = append(rows, row)
	}
	return rows
}

func scratchGraph(t *testing.T, watched []string, rows []map[string]string, src, dst, weight string) (g *oracle.Graph, emptyLines []int) {
	g = oracle.New()
	for _, account := range watched {
		g.Apply(engine.Update{Op: engine.Mark, Vertex: account, Set: "watchlist"})
	}
	for i, row := range rows {
		if row[src] == "" || row[dst] == "" {
			emptyLines = append(emptyLines, i+2)
			continue
		}
		amount, err := strconv.ParseFloat(row[weight], 64)
		must(t, err)
		g.Apply(engine.Update{Op: engine.InsEdge, Src: row[src], Dst: row[dst], Weight: amount})
	}
	return g, emptyLines
}

// checkResults folds a file of results, and compares the tables with the oracle's.
func checkResults(t *testing.T, path string, truth *oracle.Graph, versions int) {
	tables, last, partitions := foldResults(t, path)
	if last != versions || partitions < 2 {
		t.Errorf("got %d versions from %d partitions, want %d from several", last, partitions, versions)
	}
	for analysis, got := range tables {
		want := map[string]any{}
		for vertex, value := range truth.Values(analysis, "watchlist") {
			switch {
			case analysis == "wcc":
				// Which vertex is oldest depends on how the partitions interleaved.
				want[vertex] = got[value.Label]
				if label, _ := want[vertex].(string); got[label] != label {
					t.Fatalf("the component of %s is named %q, which is not in it", vertex, label)
				}
			case math.IsInf(value.Number, 1):
				want[vertex] = "Infinity"
			default:
				want[vertex] = value.Number
			}
		}
		if !maps.Equal(got, want) || len(want) < 1000 {
			t.Errorf("%s: the %d folded values differ from the %d computed from scratch", analysis, len(got), len(want))
		}
	}
	if got, want := countDistinct(tables["wcc"]), countDistinct(truth.Values("wcc", "")); got != want {
		t.Errorf("got %d components, want %d", got, want)
	}
}

func countDistinct[V comparable](table map[string]V) int {
	distinct := map[V]bool{}
	for _, value := range table {
		distinct[value] = true
	}
	return len(distinct)
}

func foldResults(t *testing.T, path string) (tables map[string]map[string]any, last, partitions int) {
	file, err := os.Open(path)
	must(t, err)
	defer func() { must(t, file.Close()) }()
	tables = map[string]map[string]any{"bfs": {}, "sssp": {}, "sswp": {}, "wcc": {}}
	var seen []int
	for decoder := json.NewDecoder(bufio.NewReader(file)); decoder.More(); {
		var result struct {
			Version, Part, Parts int
			Source               struct{ Partition int }
			Changes              []struct {
				Analysis, Vertex string
				Old, New         any
			}
		}
		if must(t, decoder.Decode(&result)); result.Version != last+1 {
			t.Fatalf("version %d follows %d", result.Version, last)
		}
		for _, c := range result.Changes {
			if tables[c.Analysis][c.Vertex] != c.Old {
				t.Fatalf("version %d: %+v does not start from %v", result.Version, c, tables[c.Analysis][c.Vertex])
			}
			tables[c.Analysis][c.Vertex] = c.New
		}
		if result.Part == result.Parts {
			last++
		}
		if !slices.Contains(seen, result.Source.Partition) {
			seen = append(seen, result.Source.Partition)
		}
	}
	return tables, last, len(seen)
}
