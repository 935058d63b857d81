package files

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"

	"github.com/hopstream/hopstream/internal/charset"
)

const bufferBytes = 64 << 10

// otherFiles are the first bytes of files that would only yield nonsense.
var otherFiles = []struct{ magic, advice string }{
	{"PK\x03\x04", "this is a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "this is an Excel workbook; save the sheet as CSV"},
	{"PAR1\x15", "this is a Parquet file; export it as CSV"},
	{"\x28\xb5\x2f\xfd", "this is compressed with zstd; pipe it through zstdcat"},
	{"\xfd7zXZ", "this is compressed with xz; pipe it through xzcat"},
	{"BZh91", "this is compressed with bzip2; pipe it through bzcat"},
	{"\x1f\x8b", "this is compressed twice; pipe it through zcat"},
	{"\xff\xfe\x00\x00", "this is UTF-32; save it as UTF-8"},
	{"\x00\x00\xfe\xff", "this is UTF-32; save it as UTF-8"},
}

// decompressed returns a file's content, whether or not it is in gzip.
func decompressed(raw io.Reader) (*bufio.Reader, error) {
	content := buffered(raw)
	if !strings.HasPrefix(head(content), "\x1f\x8b") {
		return content, nil
	}
	unzipped, err := gzip.NewReader(content)
	if err != nil {
		return nil, errDamagedGzip(err)
	}
	return buffered(gzipReader{unzipped}), nil
}

// A text is a file's content in UTF-8.
type text struct {
	reader    *bufio.Reader
	converted bool // from another encoding
}

// openText goes by the first bytes. The code page is for a file that shows no Unicode.
func openText(content *bufio.Reader, codePage encoding.Encoding) (text, error) {
	start := head(content)
	for _, other := range otherFiles {
		if strings.HasPrefix(start, other.magic) {
			return text{}, errorf("%s", other.advice)
		}
	}
	if utf16 := charset.UTF16([]byte(start)); utf16 != nil {
		codePage = utf16
	} else if codePage == nil || showsUTF8(content) {
		return text{reader: content}, nil
	}
	return text{reader: buffered(codePage.NewDecoder().Reader(content)), converted: true}, nil
}

// showsUTF8 reports whether a file starts with UTF-8 that is more than ASCII,
// as text in a code page hardly ever does.
func showsUTF8(content *bufio.Reader) bool {
	start, err := content.Peek(bufferBytes)
	if err == nil { // the last character may be cut
		start = bytes.TrimRightFunc(start, func(r rune) bool { return r == utf8.RuneError })
	}
	return utf8.Valid(start) && utf8.RuneCount(start) < len(start)
}

// unmended keeps broken text invalid, where the conversion has papered over it.
func (t text) unmended(part []byte) []byte {
	if t.converted {
		return bytes.ReplaceAll(part, []byte("\ufffd"), []byte{0xff})
	}
	return part
}

// head leaves an error to the next read, which meets it again.
func head(r *bufio.Reader) string {
	const longestMagic = 5
	start, _ := r.Peek(longestMagic)
	return string(start)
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
