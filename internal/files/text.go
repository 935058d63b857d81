package files

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
)

const bufferBytes = 64 << 10

// otherFiles are the first bytes of files that would only yield nonsense.
var otherFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"},
	{"Obj\x01", "this is an Avro container; convert it to JSON lines"},
	{"PAR1\x15", "this is a Parquet file; export it as CSV"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd; pipe it through zstdcat"},
	{"\xfd7zXZ", "this is compressed with xz; pipe it through xzcat"},
	{"BZh91", "this is compressed with bzip2; pipe it through bzcat"},
	{"\x1f\x8b", "this is compressed twice; pipe it through zcat"},
	{"\xff\xfe\x00\x00", "this is UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "this is UTF-32; save it as UTF-8"},
}

// openText returns the lines of a file in UTF-8, whatever its first bytes say
// of its compression and encoding.
func openText(raw io.Reader) (*lines, error) {
	text := buffered(raw)
	if strings.HasPrefix(head(text), "\x1f\x8b") {
		unzipped, err := gzip.NewReader(text)
		if err != nil {
			return nil, errDamagedGzip(err)
		}
		text = buffered(gzipReader{unzipped})
	}
	start := head(text)
	for _, other := range otherFiles {
		if strings.HasPrefix(start, other.magic) {
			return nil, errorf("%s", other.advice)
		}
	}
	if utf16 := detectUTF16(start); utf16 != nil {
		return newLines(buffered(utf16.NewDecoder().Reader(text)), true), nil
	}
	return newLines(text, false), nil
}

// head leaves an error to the next read, which meets it again.
func head(r *bufio.Reader) string {
	const longestMagic = 5
	start, _ := r.Peek(longestMagic)
	return string(start)
}

// detectUTF16 goes by a byte-order mark, or by the zero in an ASCII character.
func detectUTF16(start string) encoding.Encoding {
	switch {
	case len(start) < 4:
		return nil
	case start[:2] == "\xff\xfe", start[0] != 0 && start[1] == 0 && start[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case start[:2] == "\xfe\xff", start[1] != 0 && start[0] == 0 && start[2] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func buffered(r io.Reader) *bufio.Reader {
	return bufio.NewReaderSize(&stickyReader{reader: r}, bufferBytes)
}

// A stickyReader repeats its first error. A bufio.Reader reports one only once,
// so a look ahead could otherwise swallow it.
type stickyReader struct {
	reader io.Reader
	err    error
}

func (r *stickyReader) Read(p []byte) (n int, _ error) {
	if r.err == nil {
		n, r.err = r.reader.Read(p)
	}
	return n, r.err
}

type gzipReader struct{ unzipped io.Reader }

func (r gzipReader) Read(p []byte) (int, error) {
	n, err := r.unzipped.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = errDamagedGzip(err)
	}
	return n, err
}

func errDamagedGzip(cause error) error {
	return fmt.Errorf("the gzip data is cut short or damaged: %w; get a whole copy of the file", cause)
}
