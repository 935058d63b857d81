package store

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"errors"
	"hash/crc32"

	"github.com/hopstream/hopstream/engine"
)

const (
	magic       = "HOPF"
	format      = 1
	prefixBytes = 20
	checkAt     = prefixBytes - crc32.Size
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

var (
	errCutShort  = errors.New("the frame is cut short")
	errPrefix    = errors.New("the frame's prefix is damaged")
	errChecksum  = errors.New("the frame's checksum is wrong")
	errMalformed = errors.New("the frame's body is malformed")
)

// A Frame is a run of versions, and where the inputs stood after them.
type Frame struct {
	Header
	Hash Hash
	// Bytes is the frame as stored.
	Bytes []byte

	count   int
	updates []byte
}

// VersionBefore returns the version that the frame's first update follows.
func (f *Frame) VersionBefore() engine.Version { return f.Version - engine.Version(f.count) }

// NewFrame encodes a frame. It copies the updates.
func NewFrame(header Header, updates *Updates) *Frame {
	const usualHeaderBytes = 512
	b := make([]byte, prefixBytes, usualHeaderBytes+len(updates.bytes))
	b = appendHeader(b, &header)
	b = binary.AppendUvarint(b, uint64(updates.count))
	updatesAt := len(b)
	b = append(b, updates.bytes...)

	copy(b, magic)
	binary.LittleEndian.PutUint32(b[4:], format)
	binary.LittleEndian.PutUint64(b[8:], uint64(len(b)-prefixBytes))
	binary.LittleEndian.PutUint32(b[checkAt:], crc32.Checksum(b[:checkAt], castagnoli))
	hash := sha256.Sum256(b)
	b = append(b, hash[:]...)
	return &Frame{Header: header, Hash: hash, Bytes: b, count: updates.count, updates: b[updatesAt : len(b)-len(hash)]}
}

func appendHeader(b []byte, h *Header) []byte {
	b = binary.AppendUvarint(b, h.Seq)
	b = append(b, h.Prev[:]...)
	for _, n := range [...]uint64{h.Term, uint64(h.Version), uint64(h.Emitted), h.Anchor.Seq, uint64(h.Anchor.Offset)} {
		b = binary.AppendUvarint(b, n)
	}
	var deployment []byte
	if h.Deployment != nil {
		deployment, _ = json.Marshal(h.Deployment) // it holds nothing that can fail
	}
	return appendPositions(appendString(b, string(deployment)), h.Positions)
}

func appendPositions(b []byte, positions []Position) []byte {
	b = binary.AppendUvarint(b, uint64(len(positions)))
	for i, p := range positions {
		if i > 0 && p.Topic == positions[i-1].Topic {
			p.Topic = ""
		}
		b = appendString(b, p.Topic)
		b = binary.AppendUvarint(b, uint64(p.Partition))
		b = binary.AppendUvarint(b, uint64(p.Offset))
		b = binary.AppendVarint(b, int64(p.LeaderEpoch))
	}
	return b
}

// ParseFrame checks and decodes the frame at the start of b, and keeps a
// reference to those bytes.
func ParseFrame(b []byte) (*Frame, error) {
	size, err := frameSize(b)
	if err != nil {
		return nil, err
	}
	hashAt := size - sha256.Size
	f := &Frame{Hash: Hash(b[hashAt:size]), Bytes: b[:size:size]}
	if sha256.Sum256(b[:hashAt]) != f.Hash {
		return nil, errChecksum
	}
	r := reader{rest: b[prefixBytes:hashAt]}
	f.Header = r.header()
	f.count = r.count()
	f.updates = r.rest
	if r.failed {
		return nil, errMalformed
	}
	return f, nil
}

// frameSize returns the size of the frame at the start of b, by its prefix.
func frameSize(b []byte) (int, error) {
	if len(b) < prefixBytes {
		return 0, errCutShort
	}
	if string(b[:len(magic)]) != magic || binary.LittleEndian.Uint32(b[checkAt:]) != crc32.Checksum(b[:checkAt], castagnoli) {
		return 0, errPrefix
	}
	if found := binary.LittleEndian.Uint32(b[4:]); found != format {
		return 0, formatError("frame", found, format)
	}
	body, room := binary.LittleEndian.Uint64(b[8:]), len(b)-prefixBytes-sha256.Size
	if room < 0 || body > uint64(room) {
		return 0, errCutShort
	}
	return prefixBytes + int(body) + sha256.Size, nil
}

func (r *reader) header() Header {
	h := Header{Seq: r.uvarint()}
	copy(h.Prev[:], r.take(len(h.Prev)))
	h.Term = r.uvarint()
	h.Version, h.Emitted = engine.Version(r.uvarint()), engine.Version(r.uvarint())
	h.Anchor = Anchor{Seq: r.uvarint(), Offset: int64(r.uvarint())}
	if deployment := r.take(r.count()); len(deployment) > 0 && json.Unmarshal(deployment, &h.Deployment) != nil {
		r.fail()
	}
	h.Positions = r.positions()
	return h
}

func (r *reader) positions() []Position {
	var positions []Position
	var topic string
	for n := r.count(); n > 0 && !r.failed; n-- {
		if name := r.take(r.count()); len(name) > 0 {
			topic = string(name)
		}
		positions = append(positions, Position{
			Topic: topic, Partition: int32(r.uvarint()), Offset: int64(r.uvarint()), LeaderEpoch: int32(r.varint()),
		})
	}
	return positions
}
