package producer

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
)

var update = flag.Bool("update", false, "rewrite the golden files")

const sampleFrame = "a frame that takes three chunks"

func sampleChunks() []kgo.Record {
	b := NewBatch(Topics{Changelog: Topic{MaxBytes: framingBytes + chunkKeyBytes + 12}}, nil)
	b.AddFrame(258, []byte(sampleFrame))
	return b.records
}

func assemble(chunks []kgo.Record) (a assembler, err error) {
	for i := 0; i < len(chunks) && err == nil; i++ {
		err = a.add(&chunks[i])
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
	if a, err := assemble(sampleChunks()); err != nil || !a.complete() || a.frame.Seq != 258 || string(a.frame.Bytes) != sampleFrame {
		t.Errorf("assembled %+v, %v", a, err)
	}
}

func TestAMissingChunkIsNoticed(t *testing.T) {
	for missing := range sampleChunks() {
		_, err := assemble(append(slices.Delete(sampleChunks(), missing, missing+1), sampleChunks()...))
		if !errors.Is(err, ErrBrokenChangelog) || !strings.Contains(err.Error(), fmt.Sprintf("chunk %d of frame 258", missing)) {
			t.Errorf("without chunk %d: %v", missing, err)
		}
	}
}
