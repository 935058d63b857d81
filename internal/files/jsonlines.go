package files

import (
	"context"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/schemas"
)

// jsonLines decodes each line exactly as the service would from a topic.
type jsonLines struct {
	text    *lines
	decoder *schemas.Decoder
	time    int64
}

func (j *jsonLines) next(ctx context.Context, r *Record) error {
	l, err := j.text.nextFilled()
	if err != nil {
		return err
	}
	if r.Line, r.JSON = l.number, l.text; l.tooLong {
		return errLineTooLong()
	}
	r.Update, err = j.decoder.Decode(ctx, &kgo.Record{Value: l.text, Timestamp: time.UnixMilli(j.time)})
	return err
}
