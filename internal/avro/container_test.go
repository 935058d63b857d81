package avro

import (
	"bufio"
	"bytes"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/linkedin/goavro/v2"
)

const marker = "0123456789abcdef"

func long(n int) string { return string(binary.AppendVarint(nil, int64(n))) }

func sized(text string) string { return long(len(text)) + text }

func header(codec string) string {
	return ContainerMagic + long(2) + sized("avro.schema") + sized(`"string"`) + sized("avro.codec") + sized(codec) + long(0) + marker
}

func block(count int, data string) string { return long(count) + sized(data) + marker }

func readAll(file string) (records []string, _ error) {
	c, err := OpenContainer(bufio.NewReader(strings.NewReader(file)))
	for err == nil {
		var datum []byte
		if datum, err = c.Next(); err == nil {
			records = append(records, string(datum))
		}
	}
	if errors.Is(err, io.EOF) {
		return records, nil
	}
	return records, err
}

// written returns goavro's container of three blocks, and its records.
func written(tb testing.TB, codec string) (file string, records []string) {
	tb.Helper()
	var b strings.Builder
	w, err := goavro.NewOCFWriter(goavro.OCFConfig{W: &b, Schema: `"string"`, CompressionName: codec})
	for i := 0; i < 3 && err == nil; i++ {
		first, second := fmt.Sprint("record ", i), strings.Repeat("é", 50*i)
		err, records = w.Append([]any{first, second}), append(records, sized(first), sized(second))
	}
	if err != nil {
		tb.Fatal(err)
	}
	return b.String(), records
}

func TestReadsWhatGoavroWritesAndNoticesACut(t *testing.T) {
	for _, codec := range []string{"null", "deflate", "snappy"} {
		file, want := written(t, codec)
		if got, err := readAll(file); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v", codec, got, err)
		}
		for size := range len(file) {
			got, err := readAll(file[:size])
			if betweenBlocks := strings.HasSuffix(file[:size], file[len(file)-syncBytes:]); (err == nil) != betweenBlocks || !slices.Equal(got, want[:len(got)]) {
				t.Fatalf("%s, cut at %d: got %q, %v", codec, size, got, err)
			}
		}
	}
}

func bomb(w io.WriteCloser, _ error) {
	zeros := make([]byte, 1<<20)
	for range 2 * MaxBlockBytes / len(zeros) {
		_, _ = w.Write(zeros) // to memory
	}
	_ = w.Close()
}

func TestFalseContainers(t *testing.T) {
	var deflated, zstandard bytes.Buffer
	bomb(flate.NewWriter(&deflated, flate.BestSpeed))
	bomb(zstd.NewWriter(&zstandard))
	for want, files := range map[string][]string{
		"header has, or claims": {ContainerMagic + long(1) + long(1<<40), ContainerMagic + long(1<<60) + strings.Repeat("\x00", 1<<20)},
		"block has, or claims": {
			header("null") + long(1) + long(1<<40), header("null") + long(1) + long(-1),
			header("deflate") + block(1, deflated.String()), header("zstandard") + block(1, zstandard.String()),
			header("snappy") + block(1, string(binary.AppendUvarint(nil, 1<<31))+"12345"),
		},
		"cut short":              {header("null") + long(1) + long(MaxBlockBytes)},
		"claims":                 {header("null") + block(1<<60, "\x00"), header("null") + block(-1, "\x00")},
		"does not fit":           {header("null") + block(1, long(1<<40)), header("null") + block(1, "\x00\x00")},
		"marker":                 {header("null") + long(1) + sized("\x00") + strings.ToUpper(marker)},
		"checksum":               {header("snappy") + block(1, "\x01\x00\x00"+"1234")},
		`codec is "xz"`:          {header("xz") + block(1, "\x00")},
		"schema cannot be used:": {ContainerMagic + long(0) + marker},
	} {
		for _, file := range files {
			if _, err := readAll(file); err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("%.120q: got %v, want %q", file, err, want)
			}
		}
	}
}

func FuzzContainer(f *testing.F) {
	for _, codec := range []string{"null", "deflate", "snappy"} {
		file, _ := written(f, codec)
		f.Add(file)
	}
	f.Add(header("null") + block(2, sized("a")+sized("b")))
	f.Fuzz(func(t *testing.T, file string) {
		if records, _ := readAll(file); strings.HasPrefix(file, header("null")) && len(records) > len(file) {
			t.Errorf("%d records in %d bytes", len(records), len(file))
		}
	})
}
