package archive

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/failpoint"
	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

// maxChunkBytes is all that an upload has in flight, so that it never crowds a
// transaction out of the network or the broker.
const maxChunkBytes = 1 << 20

// chunkTimeout ends the retries of a chunk, which the client would keep up in silence.
const chunkTimeout = time.Minute

// Upload copies a local snapshot to the topic. The caller sets the copy's TopicID.
func Upload(ctx context.Context, dial kafka.Dial, topic kafka.Topic, from *store.Snapshots, snapshot store.Snapshot) (store.Copy, error) {
	client, err := dial("upload",
		kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ProducerLinger(0), kgo.ProducerBatchMaxBytes(int32(topic.MaxBytes)),
		kgo.ProducerBatchCompression(kgo.NoCompression()), // a snapshot is packed numbers, and the records need the CPU
	)
	if err != nil {
		return store.Copy{}, err
	}
	hangUp := sync.OnceFunc(client.Close)
	defer hangUp()
	defer context.AfterFunc(ctx, hangUp)() // a context alone does not fail a record in flight

	u := &uploader{topic: topic, send: func(record *kgo.Record) error {
		patience := time.AfterFunc(chunkTimeout, hangUp)
		err := client.ProduceSync(ctx, record).FirstErr()
		if !patience.Stop() {
			return fmt.Errorf("a chunk was not accepted within %v; check the topic's replicas", chunkTimeout)
		}
		return err
	}}
	_, _ = rand.Read(u.next.upload[:]) // it cannot fail
	if err := u.upload(func(to io.Writer) error { return from.Export(snapshot.Seq, to) }); err != nil {
		return store.Copy{}, fmt.Errorf("copy a snapshot to topic %q: %w", topic.Name, err)
	}
	return store.Copy{
		Seq: snapshot.Seq, Version: snapshot.Version, Logged: snapshot.Logged, Size: u.next.at, Resume: snapshot.Anchor.Offset,
		Upload: u.next.upload.String(), Start: u.start, End: u.end,
	}, nil
}

// An uploader sends what is written to it as chunks.
type uploader struct {
	topic      kafka.Topic
	send       func(*kgo.Record) error
	next       chunkKey
	start, end int64
}

func (u *uploader) chunkBytes() int {
	return min(u.topic.MaxBytes-kafka.FramingBytes-chunkKeyBytes, maxChunkBytes)
}

func (u *uploader) upload(export func(io.Writer) error) error {
	buffered := bufio.NewWriterSize(u, u.chunkBytes())
	if err := export(buffered); err != nil {
		return err
	}
	return buffered.Flush()
}

func (u *uploader) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		chunk := p[written:min(written+u.chunkBytes(), len(p))]
		written, err = written+len(chunk), u.sendChunk(chunk)
	}
	return written, err
}

func (u *uploader) sendChunk(chunk []byte) error {
	record := &kgo.Record{Topic: u.topic.Name, Key: u.next.bytes(), Value: chunk}
	if err := u.send(record); err != nil {
		return err
	}
	if record.Offset < 0 {
		return errors.New("the broker acknowledged a resent chunk without its offset")
	}
	if u.next.at == 0 {
		u.start = record.Offset
	}
	u.next.at, u.end = u.next.at+int64(len(chunk)), record.Offset+1
	return failpoint.Hit(failpoint.InSnapshotUpload)
}
