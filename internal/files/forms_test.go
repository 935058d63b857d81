package files

import (
	"io"
	"runtime"
	"strings"
	"testing"
	"testing/iotest"
	"time"

	"golang.org/x/text/encoding/charmap"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/inputtest"
)

const (
	payments = "edge: {src: s, dst: d, weight: w}"
	dated    = "edge: {src: s, dst: d, time: {field: t, zone: UTC}}"
	list     = "mark: {set: w, vertex: account}"
)

func readAs(t *testing.T, cfg *config.Config, text io.Reader) (records []Record, warnings string, err error) {
	t.Helper()
	stdin, err := Resolve(cfg, []string{"-"})
	if err != nil {
		return nil, "", err
	}
	keep := func(r *Record) { records = append(records, *r) }
	options := Options{Stdin: text, Rejected: keep, Warn: func(message string) { warnings += message + "\n" }}
	_, err = Read(t.Context(), stdin, options, func(r *Record) error { keep(r); return nil })
	return records, warnings, err
}

// gives takes outcomes as inputtest.Fits does.
func gives(t *testing.T, cfg *config.Config, text string, want ...string) {
	t.Helper()
	for _, reader := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
		records, _, err := readAs(t, cfg, reader)
		if err != nil || len(records) != len(want) {
			t.Fatalf("%.200q: %d records, %v; want %q", text, len(records), err, want)
		}
		for i, r := range records {
			if err = nil; r.Rejection != nil {
				err = r.Rejection
			}
			if !inputtest.Fits(r.Update, err, want[i]) {
				t.Errorf("%.200q, record %d\ngot  %s\nwant %s", text, i, inputtest.Outcome(r.Update, err), want[i])
			}
		}
	}
}

func TestAFileSettlesItsDecimalMark(t *testing.T) {
	cfg := inputtest.Config(t, payments)
	gives(t, cfg, "s,d,w\na,b,\"1,234\"\na,b,7\na,b,0.5", "+a>b 1234", "+a>b 7", "+a>b 0.5")
	gives(t, cfg, "s,d,w\na,b,0.5\na,b,\"1,234\"", "+a>b 0.5", "+a>b 1234")
	gives(t, cfg, "s,d,w\na,b,1.234\na,b,\"1,234\"\na,b,\"0,5\"", "+a>b 1234", "+a>b 1.234", "+a>b 0.5")
	gives(t, cfg, "s,d,w,other\na,b,\"1,234\",0.5", "!invalid_number set decimal")
	gives(t, cfg, "s;d;w\na;b;1.234", "!invalid_number file.decimal")
	gives(t, cfg, "s\td\tw\na\tb\t1.234\na\tb\t0,5\na\tb\t0.5", "!invalid_number file.decimal", "!invalid_number set decimal", "+a>b 0.5")
	gives(t, inputtest.Config(t, payments+", file: {decimal: comma}"), "s;d;w\na;b;1.234", "+a>b 1234")
	gives(t, inputtest.Config(t, "format: json"), "op;src;dst;weight\nins_edge;a;b;1,234", "!invalid_number under the input's file")
}

func TestEvidenceBeyondTheLookAheadIsNotUsed(t *testing.T) {
	text := "s;d;w\na;b;1.234\n" + strings.Repeat("a;b;1\n", lookAheadLines) + "a;b;0,5"
	records, _, err := readAs(t, inputtest.Config(t, payments), strings.NewReader(text))
	if err != nil || len(records) != lookAheadLines+2 || records[0].Rejection == nil || records[len(records)-1].Rejection == nil {
		t.Errorf("%d records, %v", len(records), err)
	}
}

func TestAFileSettlesItsDateOrder(t *testing.T) {
	const jan2, feb1, jan13 = "+a>b 1 @86400000", "+a>b 1 @2678400000", "+a>b 1 @1036800000"
	cfg := inputtest.Config(t, dated)
	gives(t, cfg, "s,d,t\na,b,01/02/1970\na,b,13/01/1970", feb1, jan13)
	gives(t, cfg, "s,d,t\na,b,1/2/1970\na,b,1/13/1970 12:00 AM\na,b,13/1/1970", jan2, jan13, "!invalid_time order")
	gives(t, cfg, "s,d,t\na,b,01/02/1970\na,b,01/01/1970", "!invalid_time dmy or mdy", "+a>b 1")
	gives(t, inputtest.Config(t, dated+", file: {order: mdy, zone: Etc/GMT+1}"), "s,d,t\na,b,1/1/70", "+a>b 1 @3600000")
}

func TestCodePages(t *testing.T) {
	const text = "s,d,w\nZoë,€,1\n"
	legacy := must(charmap.Windows1252.NewEncoder().String(text))
	gives(t, inputtest.Config(t, payments), legacy, "!invalid_id file.encoding")
	gives(t, inputtest.Config(t, payments), "{\"s\":\"Zo\xeb\"}", "!invalid_json file.encoding")
	gives(t, inputtest.Config(t, "edge: {src: w, dst: {field: w, prefix: x}}, where: {s: Zoë}"), legacy, "!wrong_type file.encoding")
	cfg := inputtest.Config(t, payments+", file: {encoding: latin1}")
	for _, saved := range []string{legacy, text, "\ufeff" + text, zip(legacy)} {
		gives(t, cfg, saved, "+Zoë>€ 1")
	}
	gives(t, inputtest.Config(t, payments+", file: {encoding: cp850}"), "s,d,w\nZo\x89,b,1", "+Zoë>b 1")
}

func TestLists(t *testing.T) {
	for _, keys := range []string{list, "mark: {set: w, vertex: $key}", "mark: {set: w, vertex: 1}"} {
		gives(t, inputtest.Config(t, keys), "\ufeff# the list\r\na1\r\n\r\n b 2 \r\nc3", "mark w a1 1", "mark w b 2 1", "mark w c3 1")
	}
	gives(t, inputtest.Config(t, list), "Sanctions\nAccount\na1\n", "mark w a1 1")
	gives(t, inputtest.Config(t, "mark: {set: w, vertex: 1}"), "a1,x\nb2,y", "mark w a1 1", "mark w b2 1")
	gives(t, inputtest.Config(t, "mark: {set: w, vertex: id, score: {field: risk, default: 0.5}}"), "a1", "mark w a1 0.5")
}

func TestEdgeLists(t *testing.T) {
	gives(t, inputtest.Config(t, "edge: {src: 1, dst: 2}"), strings.Repeat("% about\n", 50)+"1 2\n# more\n3   4", "+1>2 1", "+3>4 1")
	gives(t, inputtest.Config(t, "edge: {src: FromNodeId, dst: ToNodeId}"), "# Nodes: 2\n# FromNodeId\tToNodeId\n1\t2\n# end", "+1>2 1")
	gives(t, inputtest.Config(t, "edge: {src: 2, dst: 3}, file: {comments: [c, p], skip_lines: 1}"), "x y z\nc a road\np sp 2\na 1 2", "+1>2 1")
	gives(t, inputtest.Config(t, payments+", file: {delimiter: space}"), "s d w\na b 2", "+a>b 2")
}

func TestJSONDocuments(t *testing.T) {
	const a, b = `{"s":"a","d":"b","w":1}`, "{\n \"s\": \"c\",\n \"d\": \"d\", \"w\": 2\n}"
	for path, text := range map[string]string{
		"":       "\ufeff [" + a + ",\n" + b + "]",
		"data":   `{"n":[` + b + `],"data":[` + a + ",\n" + b + `]}`,
		"*.rows": `{"x":{"rows":` + a + `},"y":7,"z":[{"rows":[` + "\n" + b + `]}]}`,
	} {
		keys := payments
		if path != "" {
			keys += `, file: {records: "` + path + `"}`
		}
		gives(t, inputtest.Config(t, keys), text, "+a>b 1", "+c>d 2")
	}
	cfg := inputtest.Config(t, payments)
	gives(t, cfg, b+b, "+c>d 2", "+c>d 2")
	records, _, err := readAs(t, cfg, strings.NewReader("[\n"+b+",\n7,\n"+b+",\n\nx"))
	if len(records) != 3 || records[1].Line != 6 || records[1].Rejection == nil || records[2].Line != 7 || err == nil || !strings.Contains(err.Error(), "line 12") {
		t.Errorf("got %+v, %v", records, err)
	}
}

func TestAWindowTakesNoMadeUpTimes(t *testing.T) {
	const timeless = `{"op":"txn","updates":[{"op":"ins_edge","src":"a","dst":"b"}]}` + "\n" + `{"op":"mark","vertex":"a","set":"w"}`
	gives(t, inputtest.Config(t, "format: json"), timeless, "[+a>b 1]", "mark w a 1")
	gives(t, inputtest.Config(t, "format: json", "window: 1h"), timeless, "!missing_field missing_time", "mark w a 1")
	gives(t, inputtest.Config(t, dated, "window: 1h", "max_clock_skew: 1h"), "s,d,t\na,b,\na,b,9000-01-01", "!missing_field missing_time", "!future_time")

	before := time.Now().UnixMilli()
	records, _, err := readAs(t, inputtest.Config(t, payments+", file: {missing_time: now}", "window: 1h"), strings.NewReader("s,d,w\na,b,1"))
	if err != nil || records[0].Update.Time < before {
		t.Errorf("got %+v, %v", records, err)
	}
}

func TestWhatStopsAFileOrEarnsAWarning(t *testing.T) {
	for _, c := range []struct {
		cfg        *config.Config
		text, want string
	}{
		{inputtest.Config(t, payments, "window: 1h"), "s,d,w\na,b,1", "map a time"},
		{inputtest.Config(t, list), "acount,name\na,b", `no column "account" among "acount", "name"`},
		{inputtest.Config(t, "edge: {src: Empfänger, dst: d}"), "Empf\xe4nger,d\na,b", "file.encoding"},
		{inputtest.Config(t, payments+", file: {records: rows}"), `{"data":[]}`, `no records under "rows"`},
		{inputtest.Config(t, payments), "Obj\x01\x02", "Avro container"},
		{inputtest.Config(t, payments), "s,d,w\na,b,x\na,b,y", "EVERY record was rejected, all 2, so the mapping of t does not fit this file. The first, on line 2"},
		{inputtest.Config(t, payments), "s,d,w\na,b,1" + strings.Repeat("\na,b,x", 20), "20 records in a row"},
		{inputtest.Config(t, payments+", where: {s: A}"), "s,d,w\na,b,1", "EVERY record was dropped"},
		{inputtest.Config(t, payments), "", "no records"},
		{inputtest.Config(t, payments), "s,d,w\nZoe\u0308,b,1", "unicode to nfc"},
		{inputtest.Config(t, payments), "s,d,w\na\x00,b,1", "invisible"},
		{inputtest.Config(t, list), "address\n0x1\n0x2", "heading"},
		{inputtest.Config(t, payments), "s,d,w\nZoë,b,1\na,b,x", ""},
	} {
		_, got, err := readAs(t, c.cfg, strings.NewReader(c.text))
		if err != nil {
			got += err.Error()
		}
		if !strings.Contains(got, c.want) || (c.want == "" && got != "") {
			t.Errorf("%.100q: got %q, want %q", c.text, got, c.want)
		}
	}
}

// repeated is a long text that takes no memory.
func repeated(text string, times int) io.Reader {
	readers := make([]io.Reader, times)
	for i := range readers {
		readers[i] = strings.NewReader(text)
	}
	return io.MultiReader(readers...)
}

func TestMemoryDoesNotGrowWithTheFile(t *testing.T) {
	const records, most = 4096, 24 << 20
	memo := strings.Repeat("x", 16<<10) // 64 MiB in all
	for _, parts := range [][3]string{{"s;d;w;memo\na;b;0,5;\n", "a;b;1;" + memo + "\n"}, {"[", `{"s":1,"d":2,"w":3,"memo":"` + memo + `"},`, "{}]"}} {
		text := io.MultiReader(strings.NewReader(parts[0]), repeated(parts[1], records), strings.NewReader(parts[2]))
		before, peak := liveHeap(), int64(0)
		totals, err := Read(t.Context(), must(Resolve(inputtest.Config(t, payments), []string{"-"})), Options{Stdin: text}, func(r *Record) error {
			if r.Offset%1000 == 0 {
				peak = max(peak, liveHeap()-before)
			}
			return nil
		})
		if err != nil || totals.Records != records+1 || peak > most {
			t.Errorf("%.20q: %+v, %v, with %d bytes in use", parts[0], totals, err, peak)
		}
	}
}

func liveHeap() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestWarningsAboutNativeUpdates(t *testing.T) {
	const header, window = "op,src,dst,time\n", "window: 30d"
	for _, c := range []struct{ setting, rows, want string }{
		{window, "ins_edge,a,b,1709553600\nins_edge,a,b,1709553601", "stdin: line 2: the time 1709553600 looks like seconds"},
		{window, "ins_edge,a,b,1709553600000", ""},
		{window, "ins_edge,a,b,0\nins_edge,a,b,1709553600", ""},
		{"", "ins_edge,a,b,1709553600", ""},
		{"", "ins_edge,a\u200b,b,1", "correct it in the file"},
	} {
		_, got, err := readAs(t, inputtest.Config(t, "format: json", c.setting), strings.NewReader(header+c.rows))
		if err != nil || !strings.Contains(got, c.want) || strings.Count(got, "\n") != min(len(c.want), 1) {
			t.Errorf("%q, %q: got %q, %v; want %q", c.setting, c.rows, got, err, c.want)
		}
	}
}
