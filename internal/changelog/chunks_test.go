package changelog

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

var update = flag.Bool("update", false, "rewrite the golden files")

const sampleFrame = "a frame that takes three chunks"

func sampleChunks() []kgo.Record {
	return AppendChunks(nil, kafka.Topic{MaxBytes: kafka.FramingBytes + chunkKeyBytes + 12}, 258, []byte(sampleFrame))
}

func assemble(chunks []kgo.Record) (a assembler, err error) {
	for i := 0; i < len(chunks) && err == nil; i++ {
		_, err = a.add(&chunks[i])
	}
	return a, err
}

func TestGoldenChunks(t *testing.T) {
	const path = "testdata/chunks1.txt"
	var written []byte
	for _, chunk := range sampleChunks() {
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
	if a, err := assemble(sampleChunks()); err != nil || a.midFrame() || a.entry.Seq != 258 || string(a.entry.Bytes) != sampleFrame {
		t.Errorf("assembled %+v, %v", a, err)
	}
}

func TestAMissingChunkIsNoticed(t *testing.T) {
	for missing := range sampleChunks() {
		_, err := assemble(slices.Concat(sampleChunks(), slices.Delete(sampleChunks(), missing, missing+1), sampleChunks()))
		if !errors.Is(err, ErrBroken) || !strings.Contains(err.Error(), fmt.Sprintf("chunk %d of frame 258", missing)) {
			t.Errorf("without chunk %d: %v", missing, err)
		}
	}
}

func TestAFrameThatWasCutByTrimmingIsPassedOver(t *testing.T) {
	if a, err := assemble(slices.Concat(sampleChunks()[1:], sampleChunks())); err != nil || string(a.entry.Bytes) != sampleFrame {
		t.Errorf("assembled %+v, %v", a, err)
	}
}

func TestALaterFormatIsToldFromAStrangersRecord(t *testing.T) {
	for key, want := range map[string]error{"\x02longer or shorter": store.ErrFormat, "acct-17": ErrBroken, "\x00avro": ErrBroken, "": ErrBroken} {
		if _, err := assemble([]kgo.Record{{Key: []byte(key)}}); !errors.Is(err, want) {
			t.Errorf("key %q: got %v, want %v", key, err, want)
		}
	}
}
