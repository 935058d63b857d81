package files

import (
	"errors"
	"io"
	"regexp"

	"github.com/hopstream/hopstream/schemas"
)

// sampleLines is how far into a file its header, or its first JSON object, may be.
const sampleLines = 20

var (
	jsonObject   = regexp.MustCompile(`^\s*\{\s*("|\}\s*$|$)`)
	jsonArray    = regexp.MustCompile(`^\s*\[\s*(\{|$)`)
	loneBrace    = regexp.MustCompile(`^\{\s*$`)
	jsonMember   = regexp.MustCompile(`^\s*"`)
	jsonFileName = regexp.MustCompile(`(?i)\.(json|jsonl|ndjson)(\.gz)?$`)
)

// detect tells JSON lines from CSV by content. It returns io.EOF for an empty file.
func detect(raw io.Reader, file *File, fallbackTime int64) (format, error) {
	text, err := openText(raw)
	if err != nil {
		return nil, err
	}
	decoder, err := schemas.NewDecoder(schemas.JSON, file.Input.Edge, nil)
	if err != nil {
		return nil, err
	}
	wanted := wantedColumns(file.Input.Edge)
	sample, err := readSample(text, wanted)
	if err != nil {
		return nil, err
	}
	last := sample[len(sample)-1]
	if jsonArray.Match(sample[0].text) || jsonObject.Match(last.text) || (jsonFileName.MatchString(file.Path) && !wanted.isHeader(last)) {
		if isJSONDocument(sample, text) {
			return nil, errorf("this is one JSON document, not one object on each line; convert it with jq -c '.[]', or jq -c .")
		}
		text.unread(sample)
		return &jsonLines{text: text, decoder: decoder, time: fallbackTime}, nil
	}
	t := &table{splitter: splitter{text: text}, decoder: decoder, time: fallbackTime}
	return t, t.layOut(wanted, sample)
}

// readSample reads no further than it must, as the text may be typed in live.
func readSample(text *lines, wanted columns) ([]line, error) {
	var sample []line
	for len(sample) < sampleLines {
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
	}
	return sample, nil
}

// isJSONDocument recognises an array or an indented object. Read line by line,
// a few of its inner objects would pass for records.
func isJSONDocument(sample []line, text *lines) bool {
	if !loneBrace.Match(sample[0].text) {
		return jsonArray.Match(sample[0].text)
	}
	second, err := text.nextFilled()
	if err != nil {
		return false
	}
	text.unread([]line{second.clone()})
	return jsonMember.Match(second.text)
}
