package producer

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
)

// In the changelog a frame is cut into chunks, one a record. The value is the
// chunk's bytes, and the key is, big-endian:
//
//	format  byte    1
//	seq     uint64  of the frame
//	index   uint32  of the chunk, from 0
//	count   uint32  of the frame's chunks
const (
	chunkFormat   = 1
	chunkKeyBytes = 17
)

// ErrBrokenChangelog reports that the changelog lacks records that were
// committed to it, or holds records of someone else's.
var ErrBrokenChangelog = errors.New("the changelog is broken")

// An Anchor is a committed frame, and the changelog offset at which it starts.
// The zero Anchor stands for the start of the changelog.
type Anchor struct {
	Seq    uint64
	Offset int64
}

// A Frame is an entry of the changelog.
type Frame struct {
	Anchor
	Bytes []byte
}

type chunkKey struct {
	seq          uint64
	index, count uint32
}

func (k chunkKey) bytes() []byte {
	b := binary.BigEndian.AppendUint64(append(make([]byte, 0, chunkKeyBytes), chunkFormat), k.seq)
	return binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(b, k.index), k.count)
}

func parseChunkKey(b []byte) (chunkKey, bool) {
	if len(b) != chunkKeyBytes || b[0] != chunkFormat {
		return chunkKey{}, false
	}
	return chunkKey{binary.BigEndian.Uint64(b[1:]), binary.BigEndian.Uint32(b[9:]), binary.BigEndian.Uint32(b[13:])}, true
}

// AddFrame adds the frame that accounts for the batch. Each batch needs one.
func (b *Batch) AddFrame(seq uint64, frame []byte) {
	b.frame, b.frameIndex = Frame{Anchor: Anchor{Seq: seq}, Bytes: frame}, len(b.records)
	size := b.topics.Changelog.MaxBytes - framingBytes - chunkKeyBytes
	key := chunkKey{seq: seq, count: uint32((len(frame) + size - 1) / size)}
	for ; key.index < key.count; key.index++ {
		chunk := frame[:min(size, len(frame))]
		frame = frame[len(chunk):]
		b.records = append(b.records, kgo.Record{Topic: b.topics.Changelog.Name, Key: key.bytes(), Value: chunk})
	}
}

// Changelog yields the committed frames from an anchor's, inclusive, to the
// last. As the Writer has fenced all others, the last stays the last.
func (w *Writer) Changelog(ctx context.Context, from Anchor) iter.Seq2[Frame, error] {
	return func(yield func(Frame, error) bool) {
		var a assembler
		for record, err := range kafka.ReadToEnd(ctx, w.config.Dial, w.config.Topics.Changelog.Name, from.Offset) {
			if errors.Is(err, kerr.OffsetOutOfRange) {
				err = fmt.Errorf("%w: %w", ErrBrokenChangelog, err)
			}
			if err == nil {
				err = a.add(record)
			}
			if err != nil {
				yield(Frame{}, err)
				return
			}
			if a.complete() && !yield(a.frame, nil) {
				return
			}
		}
		// A transaction holds whole frames, so this one came after our fencing.
		if !a.complete() {
			yield(Frame{}, kafka.ErrSuperseded)
		}
	}
}

// An assembler puts chunks together again.
type assembler struct {
	frame Frame
	next  chunkKey
}

func (a *assembler) complete() bool { return a.next.index == a.next.count }

func (a *assembler) add(record *kgo.Record) error {
	key, ok := parseChunkKey(record.Key)
	if !ok || key.count == 0 {
		return fmt.Errorf("%w: the record at offset %d is not a chunk of format %d", ErrBrokenChangelog, record.Offset, chunkFormat)
	}
	if a.complete() {
		a.frame, a.next = Frame{Anchor: Anchor{key.seq, record.Offset}}, chunkKey{seq: key.seq, count: key.count}
	}
	if key != a.next {
		return fmt.Errorf("%w: chunk %d of frame %d is missing before offset %d", ErrBrokenChangelog, a.next.index, a.next.seq, record.Offset)
	}
	a.frame.Bytes = append(a.frame.Bytes, record.Value...)
	a.next.index++
	return nil
}
