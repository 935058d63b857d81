package files

import (
	"bufio"
	"errors"
	"fmt"
	"io"

	"github.com/hopstream/hopstream/internal/avro"
	"github.com/hopstream/hopstream/internal/ingest"
)

// A container reads an Avro object container file.
type container struct {
	*avro.Container
	row   *ingest.Row
	count int
}

func openContainer(content *bufio.Reader, row *ingest.Row) (format, error) {
	opened, err := avro.OpenContainer(content)
	if err != nil {
		return nil, errBadContainer(0, err)
	}
	return &container{Container: opened, row: row}, nil
}

func (c *container) next(r *Record) error {
	datum, err := c.Next()
	if errors.Is(err, io.EOF) {
		return err
	} else if err != nil {
		return errBadContainer(c.count, err)
	}
	c.count++
	if r.Line, r.Row = c.count, c.row; len(datum) > ingest.MaxRecordBytes {
		return errRecordTooLarge(len(datum))
	}
	r.Update, err = c.row.ReadAvro(c.Schema, datum, undated)
	return err
}

func errBadContainer(records int, cause error) error {
	return fmt.Errorf("the Avro container cannot be read beyond record %d: %w; get a whole copy, or write it again", records, cause)
}
