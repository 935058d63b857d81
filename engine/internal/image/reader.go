package image

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
)

// A Reader reads an image, and no byte beyond its end. After an error More
// reports false, and entries are zero.
type Reader struct {
	in     io.Reader
	buffer []byte
	kind   Kind
	rest   []byte // of the block
	last   Edge
	err    error
}

// NewReader reads the start of an image.
func NewReader(in io.Reader) (*Reader, Header) {
	r := &Reader{in: in, buffer: make([]byte, maxBlockBytes)}
	switch start := r.read(len(magic) + 1); {
	case r.err != nil:
	case string(start[:len(magic)]) != magic:
		r.Fail("it does not start as one")
	case start[len(magic)] != format:
		r.err = ErrFormat
	}
	if !r.More(Headers) {
		r.Fail("it has no header")
	}
	return r, Header{Version: r.uvarint(), Latest: r.varint(), Watermark: r.varint(), Timed: r.uvarint() != 0, Edges: r.uvarint()}
}

// More reports whether an entry of this kind is next.
func (r *Reader) More(kind Kind) bool {
	for len(r.rest) == 0 && r.err == nil && r.kind != End {
		r.nextBlock()
	}
	return r.err == nil && r.kind == kind
}

// Vertex reads a vertex.
func (r *Reader) Vertex() (id string, birth uint64) {
	birth = r.uvarint()
	return r.string(), birth
}

// Mark reads a mark.
func (r *Reader) Mark() (vertex uint32, set string, score float64) {
	return uint32(r.uvarint()), r.string(), r.float()
}

// Edge reads an edge.
func (r *Reader) Edge() Edge {
	r.last = Edge{r.last.Src + uint32(r.varint()), uint32(r.uvarint()), r.float(), r.last.Extra + r.varint()}
	return r.last
}

// Fail notes that the image is damaged, unless there is an error already.
func (r *Reader) Fail(why string) {
	if r.rest = nil; r.err == nil {
		r.err = fmt.Errorf("%w: %s", ErrDamaged, why)
	}
}

// Finish returns the first error, or one for an image that does not end here.
func (r *Reader) Finish() error {
	if !r.More(End) || len(r.rest) > 0 {
		r.Fail("its blocks are out of order")
	}
	return r.err
}

func (r *Reader) nextBlock() {
	prefix := r.read(prefixBytes)
	if length := binary.LittleEndian.Uint32(prefix[1:]); length > maxBlockBytes {
		r.Fail("a block is too long")
	} else if r.err == nil {
		r.kind = Kind(prefix[0])
		r.rest = r.read(int(length))
	}
}

func (r *Reader) read(n int) []byte {
	if _, err := io.ReadFull(r.in, r.buffer[:n]); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		r.Fail("it is cut short")
	} else if err != nil {
		r.err = err
	}
	return r.buffer[:n]
}

func (r *Reader) uvarint() uint64 {
	x, n := binary.Uvarint(r.rest)
	if n <= 0 {
		r.Fail("a number is cut short")
		return 0
	}
	r.rest = r.rest[n:]
	return x
}

func (r *Reader) varint() int64 {
	x := r.uvarint()
	return int64(x>>1) ^ -int64(x&1)
}

func (r *Reader) float() float64 { return math.Float64frombits(bits.ReverseBytes64(r.uvarint())) }

func (r *Reader) string() string {
	n := r.uvarint()
	if n > uint64(len(r.rest)) {
		r.Fail("a name is cut short")
		return ""
	}
	s := string(r.rest[:n])
	r.rest = r.rest[n:]
	return s
}
