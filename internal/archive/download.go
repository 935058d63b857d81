package archive

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// Download hands a copy's bytes to install. If the topic does not hold them all,
// the error is store.ErrDamaged, and if a later release wrote them, store.ErrFormat.
func Download(ctx context.Context, dial kafka.Dial, topic string, c store.Copy, install func(io.Reader) error) error {
	cursor, err := kafka.OpenCursor(ctx, dial, "download", topic, c.Start)
	if errors.Is(err, kerr.OffsetOutOfRange) {
		return fmt.Errorf("%w: %w", store.ErrDamaged, err)
	} else if err != nil {
		return err
	}
	defer cursor.Close()
	end, err := cursor.End(ctx, kafka.Written)
	if err != nil {
		return err
	}
	return install(&downloader{copy: c, poll: func() ([]*kgo.Record, error) {
		if cursor.Next() >= min(c.End, end) {
			return nil, fmt.Errorf("%w: the topic lacks some of its chunks", store.ErrDamaged)
		}
		return cursor.Poll(ctx)
	}})
}

// A downloader reads the chunks of one upload from among all others.
type downloader struct {
	copy    store.Copy
	poll    func() ([]*kgo.Record, error)
	records []*kgo.Record
	unread  []byte
	at      int64 // of the next chunk
}

func (d *downloader) Read(p []byte) (n int, err error) {
	for len(d.unread) == 0 && err == nil {
		switch {
		case d.at >= d.copy.Size:
			err = io.EOF
		case len(d.records) == 0:
			d.records, err = d.poll()
		default:
			err = d.takeRecord()
		}
	}
	if err != nil {
		return 0, err
	}
	n = copy(p, d.unread)
	d.unread = d.unread[n:]
	return n, nil
}

func (d *downloader) takeRecord() error {
	record := d.records[0]
	d.records = d.records[1:]
	if err := store.CheckChunkFormat(record.Key, chunkFormat); err != nil && record.Offset == d.copy.Start {
		return fmt.Errorf("topic %q, offset %d: %w", record.Topic, record.Offset, err)
	}
	if key, ok := parseChunkKey(record.Key); !ok || key.at != d.at || key.upload.String() != d.copy.Upload {
		return nil
	}
	d.unread, d.at = record.Value, d.at+int64(len(record.Value))
	return failpoint.Hit(failpoint.InRestore)
}
