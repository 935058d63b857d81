package replay

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/schemas"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func run(t *testing.T, emit string, in io.Reader, out io.Writer) (files.Totals, error) {
	t.Helper()
	cfg := must(config.Parse("test", []byte(`{name: n, inputs: [{topic: t}], sets: {w: [0]},
analyses: [{name: hops, algorithm: bfs, roots: w}], output: {emit: `+emit+`}}`)))
	return Run(t.Context(), cfg, must(files.Resolve(cfg, []string{"-"})), files.Options{Stdin: in}, NewPrinter(cfg, Results, out))
}

func TestEmit(t *testing.T) {
	const (
		text   = "op,src,dst\nins_edge,x,y\nbad,,\nins_edge,0,b\ndel_edge,0,b\n"
		source = `"cause":"record","source":{"topic":"t","partition":0,"offset":`
		marked = `{"version":1,"previous":0,"cause":"config","source":null,"part":1,"parts":1,"changes":[{"analysis":"hops","vertex":"0","old":null,"new":0,"via":null}]}` + "\n"
		quiet  = `{"version":2,"previous":1,` + source + `0},"part":1,"parts":1,"changes":[]}` + "\n"
		rest   = source + `2},"part":1,"parts":1,"changes":[{"analysis":"hops","vertex":"b","old":null,"new":1,"via":"0"}]}` + "\n" +
			`{"version":4,"previous":3,` + source + `3},"part":1,"parts":1,"changes":[{"analysis":"hops","vertex":"b","old":1,"new":null,"via":null}]}` + "\n"
	)
	for emit, want := range map[string]string{
		"all":     marked + quiet + `{"version":3,"previous":2,` + rest,
		"changes": marked + `{"version":3,"previous":1,` + rest,
	} {
		var out strings.Builder
		if totals := must(run(t, emit, strings.NewReader(text), &out)); out.String() != want || totals != (files.Totals{Records: 4, Rejected: 1}) {
			t.Errorf("%s: %+v\ngot:\n%swant:\n%s", emit, totals, &out, want)
		}
	}
}

// chain has a bad row after each link, so link n has offset 2n-2.
func chain(links int) string {
	var text strings.Builder
	for i := range links {
		fmt.Fprintf(&text, "ins_edge,%d,%d\nbad,,\n", i, i+1)
	}
	return "op,src,dst\n" + text.String()
}

func TestEachResultHasItsOwnSourceUpToAFailure(t *testing.T) {
	const links = 3*batchUpdates + 17
	broken := errors.New("disk on fire")
	var out strings.Builder
	if _, err := run(t, "all", io.MultiReader(strings.NewReader(chain(links)), iotest.ErrReader(broken)), &out); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	decoder, n := must(schemas.NewDecoder(schemas.JSON, nil)), 0
	for line := range strings.Lines(out.String()) {
		r := must(decoder.DecodeResult(t.Context(), &kgo.Record{Value: []byte(line)}))
		if int(r.Version) != n+1 || r.Changes[0].New.Number != float64(n) || (n > 0 && r.Source.Offset != int64(2*n-2)) {
			t.Fatalf("link %d: %s", n, line)
		}
		n++
	}
	if n != links+1 {
		t.Errorf("%d results, want %d", n, links+1)
	}
}

func TestAnswersAsLinesArriveAndStopsWhenOutputFails(t *testing.T) {
	in, typing := io.Pipe()
	defer typing.Close() //nolint:errcheck // a pipe
	screen, out := io.Pipe()
	done := make(chan error)
	go func() {
		_, err := run(t, "all", in, out)
		done <- err
	}()
	results := bufio.NewReader(screen)
	must(results.ReadString('\n'))
	const line = `{"op":"ins_edge","src":0,"dst":"b"}` + "\n"
	must(io.WriteString(typing, line))
	if got := must(results.ReadString('\n')); !strings.Contains(got, `"version":2`) {
		t.Errorf("got %s", got)
	}
	must(0, screen.Close())
	must(io.WriteString(typing, line))
	if err := <-done; !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}
