package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/shareddata"
)

// The list writes an address as 0xAbC..., and the transactions as \xabc...
func TestDemonstrationOfSanctionsHasPathsFromTheFile(t *testing.T) {
	list, transactions := shareddata.Path(t, "payments/ofac-ethereum-addresses.txt"), shareddata.Path(t, "payments/lazarus-transactions.csv")
	digits := func(address string) string { return strings.ToLower(address[len(address)-40:]) }
	text, err := os.ReadFile(list)
	must(t, err)
	listed, hops, paid := map[string]bool{}, map[string]int{}, map[string]bool{}
	for address := range strings.FieldsSeq(string(text)) {
		listed[digits(address)], hops[digits(address)] = true, 0
	}
	rows := readTable(t, transactions)
	for hop := range 2 {
		for _, row := range rows {
			from, to := digits(row["from"]), digits(row["to"])
			amount, err := strconv.ParseFloat(row["total_eth"], 64)
			must(t, err)
			paid[fmt.Sprint(from, to, amount)] = true
			if at, reached := hops[from]; reached && at == hop {
				if _, known := hops[to]; !known {
					hops[to] = hop + 1
				}
			}
		}
	}

	config := writeFile(t, "sanctions.yaml", `
name: sanctions
inputs:
  - topic: transactions
    edge: {src: {field: from, strip: '\x'}, dst: {field: to, strip: '\x'}, weight: total_eth, time: block_time}
  - topic: ofac
    mark: {set: ofac, vertex: {field: address, strip: 0x, case: lower}}
analyses: [{name: hops, algorithm: bfs, roots: ofac, alert: 2}]`)
	p := start(t, "replay", "--config", config, "--alerts", "--json", "ofac="+list, transactions)
	if status := p.wait(); status != 0 {
		t.Fatalf("got status %d", status)
	}
	raised := map[string]int{}
	for line := range strings.Lines(p.stdout.String()) {
		var alert struct {
			Vertex, State string
			Value         int
			Path          []struct {
				Vertex string
				Weight float64
			}
		}
		must(t, json.Unmarshal([]byte(line), &alert))
		path := alert.Path
		ok := alert.State == "raised" && len(path) == alert.Value+1 && listed[path[0].Vertex] && path[alert.Value].Vertex == alert.Vertex
		for i := 1; i < len(path); i++ {
			ok = ok && paid[fmt.Sprint(path[i-1].Vertex, path[i].Vertex, path[i].Weight)]
		}
		if raised[alert.Vertex] = alert.Value; !ok {
			t.Errorf("the files do not bear out %s", line)
		}
	}
	// An account may come closer after its alert.
	if !maps.EqualFunc(raised, hops, func(then, finally int) bool { return then >= finally }) || len(raised) == len(listed) {
		t.Errorf("%d accounts have an alert, want %d, of which %d are listed", len(raised), len(hops), len(listed))
	}
}

func TestDemonstrationOfAUsersOwnAlgorithm(t *testing.T) {
	own := filepath.Join(t.TempDir(), "own")
	if output, err := exec.Command("go", "build", "-o", own, "../examples/algorithm").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	args := []string{
		"replay", "--alerts", "--config",
		writeFile(t, "c.yaml", "name: n\ninputs: [{topic: t}]\nsets: {w: [a]}\nanalyses: [{name: x, algorithm: taint, roots: w, alert: 0.25}]"),
		writeFile(t, "in.csv", "op,src,dst\nins_edge,a,b\nins_edge,b,c\nins_edge,c,d\n"),
	}
	if p := startCommand(t, exec.Command(own, args...)); p.wait() != 0 || p.stdout.Count("raised") != 3 || p.stdout.Count("c has the value 0.25") != 1 {
		t.Errorf("got\n%s", &p.stdout)
	}
	if p := start(t, args...); p.wait() != 2 || p.stderr.Count(`algorithm is "taint"`) != 1 {
		t.Error("the plain binary should refuse the configuration")
	}
}
