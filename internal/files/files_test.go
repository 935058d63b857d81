package files

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/mapping"
)

var (
	byName   = edges("from_account", "to", "amount", "")
	byNumber = edges("1", "2", "3", "")
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func stdin(edge *mapping.Mapping) []File {
	return []File{{Path: "-", Input: inputOf(edge)}}
}

// transcript gives each record as "LINE SRC>DST WEIGHT", or as "LINE REASON".
func transcript(t *testing.T, edge *mapping.Mapping, text io.Reader) (records []string, err error) {
	t.Helper()
	rejected := func(r *Record) { records = append(records, fmt.Sprint(r.Line, " ", r.Rejection.Reason)) }
	_, err = Read(t.Context(), stdin(edge), Options{Stdin: text, Rejected: rejected}, func(r *Record) error {
		records = append(records, fmt.Sprintf("%d %s>%s %v", r.Line, r.Update.Src, r.Update.Dst, r.Update.Weight))
		return nil
	})
	return records, err
}

func check(t *testing.T, edge *mapping.Mapping, text string, want ...string) {
	t.Helper()
	readers := []io.Reader{strings.NewReader(text)}
	if len(text) < 1000 {
		readers = append(readers, iotest.OneByteReader(strings.NewReader(text)))
	}
	for _, reader := range readers {
		if got, err := transcript(t, edge, reader); err != nil || !slices.Equal(got, want) {
			t.Errorf("%.300q\ngot  %.300q, %v\nwant %.300q", text, got, err, want)
		}
	}
}

func zip(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(io.WriteString(w, text))
	must(0, w.Close())
	return b.String()
}

func utf16(order unicode.Endianness, mark unicode.BOMPolicy, text string) string {
	return must(unicode.UTF16(order, mark).NewEncoder().String(text))
}

func TestEveryEncodingReadsTheSame(t *testing.T) {
	for _, clean := range []string{
		"from_account,to,amount\nZoë,b,1.5\n\nb,😀,2\n",
		"\n" + `{"from_account":"Zoë","to":"b","amount":1.5}` + "\n \n" + `{"from_account":"b","to":"😀","amount":"2"}` + "\n",
	} {
		crlf := strings.ReplaceAll(clean, "\n", "\r\n")
		for _, text := range []string{
			clean, strings.TrimSuffix(clean, "\n"), "\ufeff" + crlf, strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", "\r\r\n"),
			utf16(unicode.LittleEndian, unicode.UseBOM, crlf), utf16(unicode.BigEndian, unicode.UseBOM, clean),
			utf16(unicode.LittleEndian, unicode.IgnoreBOM, clean), utf16(unicode.BigEndian, unicode.IgnoreBOM, clean),
			zip(clean), zip(clean[:30]) + zip(clean[30:]), zip(utf16(unicode.LittleEndian, unicode.UseBOM, clean)),
		} {
			check(t, byName, text, "2 Zoë>b 1.5", "4 b>😀 2")
		}
	}
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for _, text := range []string{
		"\nfrom_account;to;amount\na;b;1.5\n",
		"\nfrom_account\tto\tnote\tamount\na\tb\t\t1.5\n\t\t\t\n",
		"sep=|\nfrom_account|to|amount\na|b|1.5\n",
		"from_account to amount, in March\n AMOUNT , To ,From Account\n1.5 , \"b\" , a\n",
		",,\n\"from_account\",\"to\",\"amount\",\n\"a\",\"b\",\"1.5\",\n",
		"from_account,to,To,amount\n\ufefffrom_account,to,To,amount\na,b,no,1.5\n",
	} {
		check(t, byName, text, "3 a>b 1.5")
	}
	for _, text := range []string{"# a graph\n# from to weight\n#1\tb\t1.5\n", "\n\n #1  b 1.5 \n", "\n\n#1, b, 1.5, more\n", "\n\n#1;b;1.5;x,y,z\n"} {
		check(t, byNumber, text, "3 #1>b 1.5")
	}
	check(t, byName, "")
	check(t, byName, "from_account,to,amount")
}

func TestABadRowCostsOneRow(t *testing.T) {
	check(t, byName, `from_account,to,amount
a,b,1,234
a,b,"1,234"
a,b
a,,1
a,"b,1
c,d,2
a,"b"x,1
"two
lines"," ""b"" ",3
4.11111E+15,b,1
`+"caf\xe9,b,1\n"+`5" nail,b,4
a,"unclosed,1
e,f,5`,
		"2 invalid_row", "3 invalid_number", "4 invalid_row", "5 missing_field", "6 invalid_row", "7 c>d 2", "8 invalid_row",
		"9 two\nlines> \"b\"  3", "11 invalid_id", "12 invalid_id", `13 5" nail>b 4`, "14 invalid_row", "15 e>f 5")

	check(t, byName, "from_account,to,amount\na,\"b,1\nc,d,2\ne,f,5\"\ng,h,6", "2 invalid_row", "3 c>d 2", "4 invalid_number", "5 g>h 6")
	check(t, byNumber, "Payments\nfrom,to,amount\na,b,1\na,b,1,234\nc,d,2\n", "1 invalid_row", "2 invalid_number", "3 a>b 1", "4 invalid_row", "5 c>d 2")
	check(t, nil, "oops\n"+`{"op":"ins_edge","src":"a","dst":"b"}`+"\n{\n", "1 invalid_json", "2 a>b 1", "3 invalid_json")
	loneSurrogate := strings.Replace(utf16(unicode.BigEndian, unicode.UseBOM, "?,b,1\nc,d,2"), "\x00?", "\xd8\x00", 1)
	check(t, byNumber, loneSurrogate, "1 invalid_id", "2 c>d 2")
}

func TestAPointAmongSemicolonsNeedsEvidence(t *testing.T) {
	check(t, byName, "from_account;to;amount\na;b;1.234\na;b;12,5\na;b;500\n", "2 a>b 1234", "3 a>b 12.5", "4 a>b 500")
	check(t, byName, "from_account;to;amount\na;b;1.234\na;b;500\n", "2 invalid_number", "3 a>b 500")
	check(t, byName, "from_account;to;amount\na;b;1.234\na;b;12.5\n", "2 a>b 1.234", "3 a>b 12.5")
	check(t, byName, "from_account,to,amount\na,b,1.234\n", "2 a>b 1.234")
}

func TestLongInput(t *testing.T) {
	const header, row = "from_account,to,amount,note\n", "a,b,1,"
	check(t, byName, header+row+strings.Repeat("x", 1<<20)+"\n"+row+strings.Repeat("x", maxLineBytes)+"\n"+row, "2 a>b 1", "3 too_large", "4 a>b 1")
	check(t, byName, header+strings.Repeat(",", 1e6)+"\n"+row, "2 invalid_row", "3 a>b 1")

	// The cells before a quote must outlast the refills of the buffer.
	check(t, byName, header+row+`"`+strings.Repeat(strings.Repeat("x", 999)+"\n", 200)+"\"\n"+row, "2 a>b 1", "203 a>b 1")

	got, err := transcript(t, byName, strings.NewReader(header+row+"\"\n"+strings.Repeat(row+"\n", 2*maxRowLines)+row+`"x"`))
	if err != nil || len(got) != 2*maxRowLines+2 || got[0] != "2 invalid_row" || got[len(got)-1] != "2003 a>b 1" {
		t.Errorf("after an unclosed quote: %d records, %v", len(got), err)
	}
}

func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	cell := func() string {
		pieces := []string{"a", ",", ";", "\t", `"`, "\n", " ", "é"}
		return pieces[rng.IntN(8)] + pieces[rng.IntN(8)] + pieces[rng.IntN(8)] + []string{"z", `"`, "\n"}[rng.IntN(3)]
	}
	for _, delimiter := range ",;\t" {
		rows, line := [][]string{{"note", "to", "from_account", "amount"}}, 2
		var want []string
		for i := range 500 {
			row := []string{cell(), cell(), cell(), fmt.Sprint(i)}
			rows, want = append(rows, row), append(want, fmt.Sprintf("%d %s>%s %d", line, row[2], row[1], i))
			line += 1 + strings.Count(strings.Join(row, ""), "\n")
		}
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = delimiter
		must(0, w.WriteAll(rows))
		check(t, byName, text.String(), want...)
	}
}

func TestNativeColumns(t *testing.T) {
	const text = "op,src,dst,weight,vertex,set,score,time\nins_edge,a,b,,,,,7\nmark,,,,a,w,0.5,\ntxn,,,,,,,\n"
	var got []engine.Update
	totals, err := Read(t.Context(), stdin(nil), Options{Stdin: strings.NewReader(text), Time: 99}, func(r *Record) error {
		got = append(got, r.Update)
		return nil
	})
	want := []engine.Update{
		{Op: engine.InsEdge, Src: "a", Dst: "b", Weight: 1, Time: 7},
		{Op: engine.Mark, Vertex: "a", Set: "w", Score: 0.5, Time: 99},
	}
	if diff := cmp.Diff(want, got); diff != "" || err != nil || totals != (Totals{3, 1}) {
		t.Errorf("%+v, %v; (-want +got):\n%s", totals, err, diff)
	}
}

func TestFilesThatCannotBeRead(t *testing.T) {
	for _, c := range []struct {
		edge            *mapping.Mapping
		text, inMessage string
	}{
		{byName, "March\nfrom_account;payee;amount\na;b;1", `stdin: line 2: there is no column "to" among "from_account", "payee", "amount"`},
		{byName, "from_account,to,to,amount", "columns 2 and 3"},
		{nil, "src,dst\na,b", "edge mapping"},
		{nil, "op,src,dst,wieght", `"wieght"`},
		{byNumber, "a,b\nc,d", "columns 1 to 2"},
		{byNumber, "PK\x03\x04a,b,1", "workbook"},
		{byNumber, "\xff\xfe\x00\x00a\x00\x00\x00", "UTF-32"},
	} {
		got, err := transcript(t, c.edge, strings.NewReader(c.text))
		if _, ok := errors.AsType[*Error](err); !ok || got != nil || !strings.Contains(err.Error(), c.inMessage) {
			t.Errorf("%q: got %q, %v; want an Error with %q", c.text, got, err, c.inMessage)
		}
	}
}

func TestACutFileFailsAndYieldsNoHalfRow(t *testing.T) {
	var text strings.Builder
	for i := range 20_000 {
		fmt.Fprintf(&text, "%d,b,123456\n", i)
	}
	zipped := zip(text.String())
	for _, size := range []int{3, len(zipped) / 3, len(zipped) / 2, len(zipped) - 1} {
		got, err := transcript(t, byNumber, strings.NewReader(zipped[:size]))
		if err == nil || !strings.Contains(err.Error(), "cut short") || (size > 3 && !strings.HasSuffix(got[len(got)-1], ">b 123456")) {
			t.Errorf("%d bytes: %d records, %v", size, len(got), err)
		}
	}
}

func TestASilentPipeHoldsNothingUp(t *testing.T) {
	for _, text := range []string{"op,vertex\nins_vertex,a\n", `{"op":"ins_vertex","vertex":"a"}` + "\n"} {
		silent, w := io.Pipe()
		defer w.Close() //nolint:errcheck // a pipe
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		seen := 0
		options := Options{Stdin: io.MultiReader(strings.NewReader(text), silent), Waiting: func() {
			if seen > 0 {
				go cancel()
			}
		}}
		if _, err := Read(ctx, stdin(nil), options, func(*Record) error { seen++; return nil }); !errors.Is(err, context.Canceled) || seen != 1 {
			t.Errorf("saw %d records, then %v", seen, err)
		}
	}
}

func TestResolveAndOffsets(t *testing.T) {
	t.Chdir(t.TempDir())
	const text = "op,vertex\nins_vertex,a\nbad,a\nins_vertex,b\n"
	must(0, os.WriteFile("day=1.csv", []byte(text), 0o600))
	cfg := &config.Config{Inputs: []config.Input{{Topic: "first"}, {Topic: "second"}}}
	list := must(Resolve(cfg, []string{"day=1.csv", "second=day=1.csv", "first=day=1.csv"}))
	var got []string
	progress := 0
	must(Read(t.Context(), list, Options{Progress: func(n int) { progress += n }}, func(r *Record) error {
		got = append(got, fmt.Sprint(r.File.Input.Topic, r.Offset))
		return nil
	}))
	if want := []string{"first0", "first2", "second0", "second2", "first3", "first5"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if progress != 3*len(text) || TotalBytes(list) != int64(progress) || TotalBytes(stdin(nil)) != -1 {
		t.Errorf("read %d bytes of %d", progress, TotalBytes(list))
	}
	for args, inMessage := range map[string]string{"third=day=1.csv": "first, second", "day=2.csv": "cannot open", ".": "directory", "- second=-": "once"} {
		_, err := Resolve(cfg, strings.Fields(args))
		if _, ok := errors.AsType[*Error](err); !ok || !strings.Contains(err.Error(), inMessage) {
			t.Errorf("%s: got %v, want %q", args, err, inMessage)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("from_account,to,amount\n\"a\n\"\"\",b,1\n\"c,d,2\ne,f,3")
	f.Add("op;vertex\r\nins_vertex;a\r\n")
	f.Add("# x\n1 2 3\n")
	f.Add("from_account;to;amount\na;b;1.234\na;b;0,5")
	f.Add("[{\"op\":\"ins_vertex\",\"vertex\":1},\n[{}]]")
	f.Add(`{"op":"ins_vertex","vertex":"a"}`)
	f.Fuzz(func(t *testing.T, text string) {
		for _, edge := range []*mapping.Mapping{nil, byName, byNumber} {
			line := 0
			note := func(r *Record) {
				if r.Line < line || (r.Line == line && r.JSON == nil) || (r.Rejection == nil && r.Update.Validate() != nil) {
					t.Errorf("after line %d: %+v", line, r)
				}
				line = r.Line
			}
			_, _ = Read(t.Context(), stdin(edge), Options{Stdin: strings.NewReader(text), Rejected: note}, func(r *Record) error {
				note(r)
				return nil
			})
		}
	})
}

func edges(src, dst, weight, time string) *mapping.Mapping {
	return new(mapping.Edges(src, dst, weight, time))
}

// inputOf returns an input of native updates for nil.
func inputOf(m *mapping.Mapping) config.Input {
	if m == nil {
		m = &mapping.Mapping{}
	}
	return config.Input{Topic: "t", Mapping: *m}
}
