package image

import (
	"encoding/binary"
	"io"
	"math"
	"math/bits"
)

// A Writer writes an image. After an error it writes nothing more.
type Writer struct {
	out     io.Writer
	block   []byte
	last    Edge
	written int64
	err     error
}

// NewWriter begins an image.
func NewWriter(out io.Writer, h Header) *Writer {
	w := &Writer{out: out}
	w.write(append([]byte(magic), format))
	var timed byte
	if h.Timed {
		timed = 1
	}
	b := binary.AppendUvarint(w.begin(Headers), h.Version)
	b = append(binary.AppendVarint(binary.AppendVarint(b, h.Latest), h.Watermark), timed)
	w.block = binary.AppendUvarint(b, h.Edges)
	return w
}

// Vertex adds the next vertex.
func (w *Writer) Vertex(id string, birth uint64) {
	w.block = appendString(binary.AppendUvarint(w.begin(Vertices), birth), id)
}

// Mark adds a mark.
func (w *Writer) Mark(vertex uint32, set string, score float64) {
	w.block = appendFloat(appendString(binary.AppendUvarint(w.begin(Marks), uint64(vertex)), set), score)
}

// Edge adds an edge.
func (w *Writer) Edge(e Edge) {
	b := binary.AppendVarint(w.begin(Edges), int64(e.Src)-int64(w.last.Src))
	b = appendFloat(binary.AppendUvarint(b, uint64(e.Dst)), e.Weight)
	w.block, w.last = binary.AppendVarint(b, e.Extra-w.last.Extra), e
}

// Err returns the first error of the output.
func (w *Writer) Err() error { return w.err }

// Finish ends the image, and returns its size.
func (w *Writer) Finish() (int64, error) {
	w.block = w.begin(End)
	w.flush()
	return w.written, w.err
}

// begin returns the block to append an entry to.
func (w *Writer) begin(kind Kind) []byte {
	if len(w.block) > 0 && Kind(w.block[0]) == kind && len(w.block) < blockBytes {
		return w.block
	}
	w.flush()
	return append(w.block[:0], byte(kind), 0, 0, 0, 0)
}

func (w *Writer) flush() {
	if len(w.block) > 0 {
		binary.LittleEndian.PutUint32(w.block[1:], uint32(len(w.block)-prefixBytes))
		w.write(w.block)
	}
}

func (w *Writer) write(b []byte) {
	if w.err == nil {
		var n int
		n, w.err = w.out.Write(b)
		w.written += int64(n)
	}
}

func appendString(b []byte, s string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(s))), s...)
}

func appendFloat(b []byte, x float64) []byte {
	return binary.AppendUvarint(b, bits.ReverseBytes64(math.Float64bits(x)))
}
