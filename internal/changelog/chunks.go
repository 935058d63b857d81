// Package changelog is the log's copy in Kafka: how frames are written to the
// changelog topic, and how they are read back.
//
// A frame is cut into chunks, one a record, all in one transaction. The value
// is the chunk's bytes, and the key is, big-endian:
//
//	format  byte    1
//	seq     uint64  of the frame
//	index   uint32  of the chunk, from 0
//	count   uint32  of the frame's chunks
//
// A later format keeps the first byte: see [store.CheckChunkFormat].
package changelog

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/kafka"
	"github.com/hopstream/hopstream/internal/store"
)

const (
	chunkFormat   = 1
	chunkKeyBytes = 17
)

// ErrBroken reports that the changelog holds records that are damaged, or someone else's.
var ErrBroken = errors.New("the changelog is broken")

// An Entry is a committed frame, and the offset at which it starts.
type Entry struct {
	Seq    uint64
	Offset int64
	Bytes  []byte
}

// Frame checks and decodes the entry.
func (e Entry) Frame() (*store.Frame, error) {
	frame, err := store.ParseFrame(e.Bytes)
	if err != nil && !errors.Is(err, store.ErrFormat) {
		return nil, fmt.Errorf("%w: at offset %d %w", ErrBroken, e.Offset, err)
	}
	return frame, err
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

// AppendChunks appends a frame's records, which refer to its bytes.
func AppendChunks(records []kgo.Record, topic kafka.Topic, seq uint64, frame []byte) []kgo.Record {
	size := topic.MaxBytes - kafka.FramingBytes - chunkKeyBytes
	key := chunkKey{seq: seq, count: uint32((len(frame) + size - 1) / size)}
	for ; key.index < key.count; key.index++ {
		chunk := frame[:min(size, len(frame))]
		frame = frame[len(chunk):]
		records = append(records, kgo.Record{Topic: topic.Name, Key: key.bytes(), Value: chunk})
	}
	return records
}

// An assembler puts chunks together again.
type assembler struct {
	entry Entry
	next  chunkKey
}

func (a *assembler) midFrame() bool { return a.next.index < a.next.count }

// add reports whether the record completes an entry.
func (a *assembler) add(record *kgo.Record) (bool, error) {
	if err := store.CheckChunkFormat(record.Key, chunkFormat); err != nil {
		return false, kafka.Stopf("topic %q, offset %d: %w", record.Topic, record.Offset, err)
	}
	key, ok := parseChunkKey(record.Key)
	switch {
	case !ok || key.index >= key.count:
		return false, fmt.Errorf("%w: the record at offset %d is not a chunk of format %d", ErrBroken, record.Offset, chunkFormat)
	case a.next.count == 0 && key.index > 0:
		return false, nil // the topic was cut within this frame
	case !a.midFrame():
		a.entry, a.next = Entry{Seq: key.seq, Offset: record.Offset}, chunkKey{seq: key.seq, count: key.count}
	}
	if key != a.next {
		return false, fmt.Errorf("%w: chunk %d of frame %d is missing before offset %d", ErrBroken, a.next.index, a.next.seq, record.Offset)
	}
	a.entry.Bytes = append(a.entry.Bytes, record.Value...)
	a.next.index++
	return !a.midFrame(), nil
}
