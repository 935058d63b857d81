package e2e

import (
	"bytes"
	"compress/gzip"
	varint "encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/sr"

	"github.com/hopstream/hopstream/internal/servicetest"
)

// capped runs the binary with 384 MiB to write to. The kernel refuses it more,
// and Go then dies before it can say why a record is bad.
func capped(t *testing.T, status int, args ...string) string {
	t.Helper()
	return output(t, status, "", append([]string{"sh", "-c", `ulimit -d 393216 && GOMAXPROCS=2 exec "$0" "$@" 2>&1`, binary}, args...)...)
}

func avroLong(n int64) string { return string(varint.AppendVarint(nil, n)) }

// inflating returns a small gzip file that holds start, and then 512 MiB of a letter.
func inflating(t *testing.T, start, end string) string {
	zip := func(text string) string {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		_, err := w.Write([]byte(text))
		must(t, errors.Join(err, w.Close()))
		return b.String()
	}
	return zip(start) + strings.Repeat(zip(strings.Repeat("x", 1<<20)), 512) + zip(end)
}

func TestHostileFilesAreRefusedUnderAMemoryCap(t *testing.T) {
	dir := t.TempDir()
	config, path := filepath.Join(dir, "c.yaml"), filepath.Join(dir, "file")
	must(t, os.WriteFile(config, []byte("{name: n, inputs: [{topic: t, edge: {src: s, dst: d}}], analyses: [{name: r, algorithm: wcc}]}"), 0o600))
	const good = "\n" + `{"s":"a","d":"b"}`
	container := "Obj\x01" + avroLong(1) + avroLong(11) + "avro.schema" + avroLong(8) + `"string"` + avroLong(0) + strings.Repeat("m", 16)
	for _, c := range []struct {
		text, want string
		status     int
	}{
		{inflating(t, "s,d\na,", "\nc,d"), "1 accepted, 0 dropped, 1 rejected", 0},
		{inflating(t, `[{"s":"`, `"}]`), "a JSON value has over", 2},
		{`{"x":` + strings.Repeat("[", 8<<20) + good, "exceeded max depth", 0},
		{"[{}," + strings.Repeat("[", 8<<20), "exceeded max depth", 1},
		{"Obj\x01" + avroLong(1) + avroLong(1<<40), "claims", 1},
		{container + avroLong(1<<50) + avroLong(1<<40), "claims", 1},
	} {
		must(t, os.WriteFile(path, []byte(c.text), 0o600))
		if got := capped(t, c.status, "check", "-c", config, path); !strings.Contains(got, c.want) {
			t.Errorf("%.40q: want %q in:\n%s", c.text, c.want, got)
		}
	}
}

func TestHostileAvroIsRefusedUnderAMemoryCap(t *testing.T) {
	d := servicetest.NewEmbedded(t, 1)
	d.Settings["inputs"] = "[{topic: " + d.Input + ", format: avro, edge: {src: s, dst: d}}]"
	var values []string
	for i, c := range [][2]string{
		{`"string"`, avroLong(1 << 35)},
		{`{"type":"array","items":"null"}`, avroLong(1<<60) + avroLong(0)},
		{`["null","R"]`, strings.Repeat(avroLong(1), 500_000)},
	} {
		schema := fmt.Sprintf(`{"type":"record","name":"R","fields":[{"name":"x","type":%s}]}`, c[0])
		d.Embedded.Registry().SeedSchema(fmt.Sprint("s", i), 1, i+1, sr.Schema{Schema: schema})
		values = append(values, string([]byte{0, 0, 0, 0, byte(i + 1)})+c[1])
	}
	d.Send(d.Records(values...)...)
	got := capped(t, 1, "check", "-c", saveConfig(t, d, t.TempDir()))
	for _, want := range []string{"reaches past the end", "values for each byte", "nests deeper"} {
		if !strings.Contains(got, want) {
			t.Errorf("want %q in:\n%s", want, got)
		}
	}
}
