package files

import (
	"errors"
	"unicode/utf8"

	"github.com/hopstream/hopstream/internal/ingest"
	"github.com/hopstream/hopstream/schemas"
)

// jsonLines decodes each line exactly as the service would from a topic.
type jsonLines struct {
	text *lines
	row  *ingest.Row
}

func (j *jsonLines) next(r *Record) error {
	l, err := j.text.nextFilled()
	if err != nil {
		return err
	}
	if r.Line = l.number; l.tooLong {
		return errLineTooLong()
	}
	return r.readJSON(j.row, l.text)
}

func (r *Record) readJSON(row *ingest.Row, object []byte) (err error) {
	r.Row, r.JSON = row, object
	r.Update, err = row.ReadJSON(object, undated)
	if why, ok := errors.AsType[*schemas.Rejection](err); ok && !utf8.Valid(object) {
		return reject(why.Reason, "the record is not UTF-8; name the file's code page under the input's file.encoding")
	}
	return err
}
