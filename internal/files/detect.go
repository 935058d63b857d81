package files

import (
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/internal/mapping"
	"github.com/hopstream/hopstream/schemas"
)

const (
	// sampleLines is how far into a file its header, or its first JSON object, may be.
	sampleLines = 20
	// sampleComments is how many comments may come on top of those.
	sampleComments = 1000
)

var (
	jsonObject   = regexp.MustCompile(`^\s*\{\s*("|\}\s*$|$)`)
	jsonFileName = regexp.MustCompile(`(?i)\.(json|jsonl|ndjson)(\.gz)?$`)
)

// detect tells a file's format by its content. It returns io.EOF for an empty file.
func detect(raw io.Reader, file *File, w *watch) (format, error) {
	m := file.Input.Clone()
	m.KeyInRecord = true
	row, err := newRow(m)
	if err != nil {
		return nil, err
	}
	content, err := decompressed(raw)
	if err != nil {
		return nil, err
	}
	if strings.HasPrefix(head(content), avro.ContainerMagic) {
		return openContainer(content, row)
	}
	t, err := openText(content, file.Input.File.Encoding)
	if err != nil {
		return nil, err
	}
	if records := file.Input.File.Records; isJSONDocument(t.reader, records != nil) {
		return newJSONDocument(t, records, row), nil
	}
	ls, err := newLines(t, &file.Input.File)
	if err != nil {
		return nil, err
	}
	return detectInLines(ls, m, row, w)
}

func newRow(m *mapping.Mapping) (*ingest.Row, error) {
	decoder, err := ingest.NewDecoder(schemas.JSON, m, nil)
	if err != nil {
		return nil, err
	}
	return decoder.NewRow(), nil
}

// detectInLines tells JSON lines from a table.
func detectInLines(ls *lines, m *mapping.Mapping, row *ingest.Row, w *watch) (format, error) {
	wanted := wantedColumns(m, row, w.file.Input.File.Delimiter)
	sample, err := readSample(ls, wanted)
	if err != nil {
		return nil, err
	}
	if last := sample[len(sample)-1]; jsonObject.Match(last.text) || (jsonFileName.MatchString(w.file.Path) && !wanted.isHeader(last)) {
		ls.unread(sample)
		return &jsonLines{text: ls, row: row}, nil
	}
	t := &table{splitter: splitter{text: ls}, mapping: m}
	if err := t.layOut(wanted, sample, w); err != nil {
		return nil, err
	}
	return t, t.startSpelling(&w.file.Input.File)
}

// readSample reads no further than it must, as the text may be typed in live.
func readSample(text *lines, wanted *columns) (sample []line, _ error) {
	for filled, size := 0, 0; filled < sampleLines && len(sample) < sampleLines+sampleComments && size < lookAheadBytes; {
		l, err := text.nextFilled()
		if errors.Is(err, io.EOF) && len(sample) > 0 {
			break
		}
		if err != nil {
			return nil, err
		}
		if sample = append(sample, l.clone()); jsonObject.Match(l.text) || wanted.isHeader(l) {
			break
		}
		if size += len(l.text); !isComment(l) {
			filled++
		}
	}
	return sample, nil
}
