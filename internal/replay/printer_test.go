package replay

import (
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
)

const (
	screening = `{name: n, inputs: [{topic: t}], sets: {w: [bad]}, window: 10s, output: {emit: changes},
analyses: [{name: hops, algorithm: bfs, roots: w, alert: 2}, {name: rings, algorithm: wcc, alert: 3}]}`
	payments = `{"op":"ins_edge","src":"bad","dst":"a","weight":12.5,"time":"2024-01-01T00:00:00Z"}
{"op":"ins_edge","src":"a","dst":"b\u001b","weight":3,"time":"2024-01-01T00:00:05Z"}
{"op":"ins_edge","src":"x","dst":"y","time":"2024-01-01T00:00:10Z"}
{"op":"ins_edge","src":"bad","dst":"late","time":"2024-01-01T00:00:00Z"}
`
)

func screen(t *testing.T, content Content) ([]string, *Printer) {
	t.Helper()
	var out strings.Builder
	cfg := must(config.Parse("test", []byte(screening)))
	printer := NewPrinter(cfg, content, &out)
	must(Run(t.Context(), cfg, must(files.Resolve(cfg, []string{"-"})), files.Options{Stdin: strings.NewReader(payments)}, printer))
	return strings.Split(out.String(), "\n"), printer
}

func TestAlertsReadAsSentences(t *testing.T) {
	const want = `raised   hops  bad is in w  [version 1]
raised   hops  a is 1 hop away: bad -(12.5)-> a  [version 2, t/0@0]
raised   hops  b\x1b is 2 hops away: bad -(12.5)-> a -(3)-> b\x1b  [version 3, t/0@1]
raised   rings  bad is the oldest in a component of 3  [version 3, t/0@1]
cleared  hops  a is out of reach  [version 4]
cleared  hops  b\x1b is out of reach  [version 4]
cleared  rings  bad is the oldest in a component of 1  [version 4]
`
	lines, printer := screen(t, AlertsAsText)
	if got := strings.Join(lines, "\n"); got != want {
		t.Errorf("got:\n%swant:\n%s", got, want)
	}
	if printer.Raised != 4 || printer.Cleared != 3 || printer.Late != 1 || len(printer.Samples) != 3 {
		t.Errorf("counted %+v", printer)
	}
}

func TestAnAlertAsJSON(t *testing.T) {
	const want = `{"version":2,"source":{"topic":"t","partition":0,"offset":0},"analysis":"hops","vertex":"a","state":"raised","value":1,` +
		`"path":[{"vertex":"bad","weight":null},{"vertex":"a","weight":12.5}],"path_truncated":false}`
	if lines, _ := screen(t, AlertsAsJSON); lines[1] != want {
		t.Errorf("got  %s\nwant %s", lines[1], want)
	}
}

func TestAnExpiryComesAheadOfItsRecord(t *testing.T) {
	lines, _ := screen(t, Results)
	if !strings.HasPrefix(lines[3], `{"version":4,"previous":3,"cause":"expiry","source":null,`) || !strings.HasSuffix(lines[3], `"watermark":1704067210000}`) ||
		!strings.Contains(lines[4], `"offset":2}`) {
		t.Errorf("got %q", lines[3:])
	}
}
