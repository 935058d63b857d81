package archive

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

var update = flag.Bool("update", false, "rewrite the golden files")

const sampleFile = "a file that takes three chunks"

func upload(t *testing.T, id byte, file string) (chunks []*kgo.Record) {
	t.Helper()
	u := uploader{topic: kafka.Topic{MaxBytes: kafka.FramingBytes + chunkKeyBytes + 12}, next: chunkKey{upload: uploadID{id, 15: 0xff}}}
	u.send = func(record *kgo.Record) error {
		chunks = append(chunks, &kgo.Record{Key: record.Key, Value: slices.Clone(record.Value)})
		return nil
	}
	if err := u.upload(func(to io.Writer) error { _, err := io.WriteString(to, file); return err }); err != nil {
		t.Fatal(err)
	}
	return chunks
}

func download(id byte, records []*kgo.Record) ([]byte, error) {
	return io.ReadAll(&downloader{
		copy: store.Copy{Upload: uploadID{id, 15: 0xff}.String(), Size: int64(len(sampleFile))}, records: records,
		poll: func() ([]*kgo.Record, error) { return nil, store.ErrDamaged },
	})
}

func TestGoldenChunks(t *testing.T) {
	const path = "testdata/chunks1.txt"
	var written []byte
	for _, chunk := range upload(t, 1, sampleFile) {
		written = fmt.Appendf(written, "%x %q\n", chunk.Key, chunk.Value)
	}
	if *update {
		if err := os.WriteFile(path, written, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if golden, err := os.ReadFile(path); err != nil || !bytes.Equal(written, golden) {
		t.Errorf("the chunks changed, which needs a new format number (%v):\n%s", err, written)
	}
}

func TestADownloadTakesOnlyItsOwnChunks(t *testing.T) {
	ours, theirs := upload(t, 1, sampleFile), upload(t, 2, "a former owner's, at the same time")
	topic := []*kgo.Record{theirs[0], ours[0], {Value: []byte("a stranger's")}, theirs[1], ours[1], ours[1], theirs[2], ours[2]}
	if file, err := download(1, topic); err != nil || string(file) != sampleFile {
		t.Errorf("downloaded %q, %v", file, err)
	}
	if _, err := download(1, slices.Delete(topic, 4, 6)); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("without a chunk: got %v", err)
	}
}

func TestACopyOfALaterFormatIsRefused(t *testing.T) {
	chunks := upload(t, 1, sampleFile)
	chunks[0].Key[0]++
	if _, err := download(1, chunks); !errors.Is(err, store.ErrFormat) {
		t.Errorf("got %v", err)
	}
}
