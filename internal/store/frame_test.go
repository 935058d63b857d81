package store_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"flag"
	"hash/crc32"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/store"
)

var update = flag.Bool("update", false, "rewrite the golden files")

var (
	sampleHeader = store.Header{
		Seq: 300, Prev: store.Hash{1, 2, 3}, Term: 4, Version: 1007, Emitted: 1005,
		Anchor: store.Anchor{Seq: 298, Offset: 70000},
		Deployment: &store.Deployment{
			ClusterID: "cluster",
			TopicIDs:  map[string]string{"payments": "a", "fraud.changelog": "b"},
			Definition: config.Definition{WindowMillis: 60_000, Analyses: []config.Analysis{
				{Name: "hops", Algorithm: "bfs", Roots: "watchlist", Direction: "in", Limit: new(4.0), StopAt: "exchanges", Alert: new(0.0)},
				{Name: "rings", Algorithm: "wcc"},
			}},
			ValuesTopicID: "dmFsdWVz",
			Snapshots:     []store.Copy{{Seq: 200, Version: 700, Logged: 9000, Size: 500, Resume: 400, TopicID: "c", Upload: "0a", Start: 3, End: 5}},
			Reset:         true,
		},
		Positions: []store.Position{
			{Topic: "payments", Offset: 17, LeaderEpoch: 2},
			{Topic: "payments", Partition: 1, LeaderEpoch: -1},
			{Topic: "updates", Offset: 1 << 40},
		},
	}
	sample = store.Decoded{
		Updates: []engine.Update{
			{Op: engine.InsEdge, Src: "a", Dst: "Zürich", Weight: 12.5, Time: 1700000000000, Watermark: 1690000000000},
			{Op: engine.DelEdge, Src: "a", Dst: "b", Time: 1699999999999, Watermark: 1690000000001},
			{Op: engine.DelEdge, Dated: true, Src: "a", Dst: "b", Time: 5},
			{Op: engine.InsVertex, Vertex: "c", Time: math.MinInt64},
			{Op: engine.DelVertex, Vertex: "c", Time: math.MaxInt64},
			{Op: engine.Unmark, Vertex: "a", Set: "watchlist", Time: -1},
			{Op: engine.Txn, Time: 5, Updates: []engine.Update{
				{Op: engine.Mark, Vertex: "a", Set: "watchlist", Score: -0.9, Time: 6},
				{Op: engine.InsEdge, Src: "b", Dst: "b", Weight: 1},
			}},
			{Op: engine.Txn},
			{Op: engine.Expire, Watermark: 1690000000002},
		},
		Causes: []store.Cause{1, 1, 1, 1, 1, 1, 3, 1, 2},
	}
)

func sampleFrame() *store.Frame {
	var updates store.Updates
	for i := range sample.Updates {
		updates.Add(sample.Causes[i], &sample.Updates[i], sample.Updates[i].Watermark)
	}
	return store.NewFrame(sampleHeader, &updates)
}

func TestGoldenFrame(t *testing.T) {
	const path = "testdata/format1.frame"
	written := sampleFrame()
	if *update {
		must(t, os.WriteFile(path, written.Bytes, 0o644))
	}
	golden, err := os.ReadFile(path)
	must(t, err)
	if !bytes.Equal(written.Bytes, golden) {
		t.Errorf("the encoding changed, which needs a new format number:\n got %x\nwant %x", written.Bytes, golden)
	}

	read, err := store.ParseFrame(golden)
	must(t, err)
	var decoded store.Decoded
	must(t, read.Decode(&decoded))
	if diff := cmp.Diff(sampleHeader, read.Header) + cmp.Diff(sample, decoded); diff != "" {
		t.Errorf("(-want +got)\n%s", diff)
	}
	if read.Hash != written.Hash {
		t.Error("the hash differs between writer and reader")
	}
}

func TestEveryFlippedBitAndEveryCutIsNoticed(t *testing.T) {
	intact := sampleFrame().Bytes
	for i := range intact {
		if _, err := store.ParseFrame(intact[:i]); err == nil {
			t.Fatalf("accepted the first %d bytes", i)
		}
		for bit := range 8 {
			flipped := slices.Clone(intact)
			flipped[i] ^= 1 << bit
			if _, err := store.ParseFrame(flipped); err == nil || errors.Is(err, store.ErrFormat) {
				t.Fatalf("bit %d of byte %d flipped: error %v, want damage", bit, i, err)
			}
		}
	}
}

// envelope frames any body, by the package comment.
func envelope(format uint32, body []byte) []byte {
	b := binary.LittleEndian.AppendUint32([]byte("HOPF"), format)
	b = binary.LittleEndian.AppendUint64(b, uint64(len(body)))
	b = binary.LittleEndian.AppendUint32(b, crc32.Checksum(b, crc32.MakeTable(crc32.Castagnoli)))
	b = append(b, body...)
	hash := sha256.Sum256(b)
	return append(b, hash[:]...)
}

// FuzzBody gets past the checksum, to the decoder itself.
func FuzzBody(f *testing.F) {
	intact := sampleFrame().Bytes
	body := intact[20 : len(intact)-sha256.Size]
	for i := range body {
		f.Add(body[:i+1])
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		var first, second store.Decoded
		frame, err := store.ParseFrame(envelope(1, body))
		if err != nil || frame.Decode(&first) != nil {
			return
		}
		var updates store.Updates
		for i := range first.Updates {
			updates.Add(first.Causes[i], &first.Updates[i], first.Updates[i].Watermark)
		}
		must(t, store.NewFrame(frame.Header, &updates).Decode(&second))
		sameBits := cmp.Comparer(func(a, b float64) bool { return math.Float64bits(a) == math.Float64bits(b) })
		if diff := cmp.Diff(first, second, sameBits); diff != "" {
			t.Errorf("written again, the updates differ:\n%s", diff)
		}
	})
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
