package replay

import (
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
)

func TestPurgingAnExpiredRowLeavesAnEqualPayment(t *testing.T) {
	const (
		january = `{"from":"bad","to":"m","sum":100,"at":"2024-01-01T00:00:00Z"}`
		march   = `{"from":"bad","to":"m","sum":100,"at":"2024-03-01T00:00:00Z"}`
		events  = `{"op":"c","after":` + january + "}\n" + `{"op":"c","after":` + march + "}\n" +
			`{"op":"d","before":` + january + "}\nnull\n" + `{"op":"d","before":` + march + "}\n"
	)
	cfg := must(config.Parse("test", []byte(`{name: n, sets: {w: [bad]}, window: 30d, analyses: [{name: h, algorithm: bfs, roots: w, alert: 1}],
inputs: [{topic: t, envelope: debezium, edge: {src: from, dst: to, weight: sum, time: at}}]}`)))
	var out strings.Builder
	totals := must(Run(t.Context(), cfg, must(files.Resolve(cfg, []string{"-"})), files.Options{Stdin: strings.NewReader(events)}, NewPrinter(cfg, AlertsAsText, &out)))
	if !strings.HasSuffix(out.String(), "t/0@1]\ncleared  h  m is out of reach  [version 7, t/0@4]\n") || totals.Rejected > 0 {
		t.Errorf("%+v, and\n%s", totals, &out)
	}
}
