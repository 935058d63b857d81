package producer

import (
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/hopstream/hopstream/internal/changelog"
	"github.com/hopstream/hopstream/internal/kafka"
)

// A Batch is the records of a transaction, or of a part of one, and the
// changelog's frame that accounts for them. The zero Batch is empty.
type Batch struct {
	// Records name their topics and partitions. Only append to them.
	Records []kgo.Record

	frame      changelog.Entry // the last one added
	frameIndex int             // of its first chunk in Records
}

// AddFrame adds a frame of the changelog, which each batch needs. The batch
// refers to its bytes until Reset.
func (b *Batch) AddFrame(topic Topic, seq uint64, frame []byte) {
	b.frame, b.frameIndex = changelog.Entry{Seq: seq, Bytes: frame}, len(b.Records)
	b.Records = changelog.AppendChunks(b.Records, kafka.Topic(topic), seq, frame)
}

// Reset empties the batch and keeps its memory.
func (b *Batch) Reset() {
	clear(b.Records)
	*b = Batch{Records: b.Records[:0]}
}
