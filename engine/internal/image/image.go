// Package image is the byte form of a graph in a snapshot. It has no checksum:
// whoever stores it adds one. This comment specifies format 1.
//
// A uvarint or varint is that of encoding/binary. A string is a uvarint length
// and that many bytes. A float is the bits of an IEEE 754 double with the order
// of their bytes reversed, as a uvarint, which makes round numbers short.
//
//	image = "HOPG", the format as one byte, and blocks
//	block = kind byte, length as a little-endian uint32, and whole entries
//
// The blocks come in the order of their kinds. Vertices are numbered from 0.
//
//	1 header    version uvarint, latest varint, watermark varint, timed uvarint (0 or 1), edges uvarint
//	2 vertices  birth uvarint, id string
//	3 marks     vertex uvarint, set string, score float
//	4 edges     src varint, dst uvarint, weight float, extra varint
//	5 end       no entries
//
// The header's edges only says how much memory a reader should expect to need.
// An edge's src and extra are differences from those of the edge before it, or
// from 0. In a timed image extra is the edge's time. Otherwise it is a count,
// which may be negative: an edge may be listed several times, and its counts add up.
package image

import "errors"

const (
	magic  = "HOPG"
	format = 1

	// A block ends with the entry that takes it to blockBytes.
	blockBytes    = 1 << 16
	maxBlockBytes = 2 * blockBytes
	prefixBytes   = 5
)

// A Kind is what the entries of a block are.
type Kind byte

// The kinds, in their order.
const (
	Headers Kind = iota + 1
	Vertices
	Marks
	Edges
	End
)

// Why an image cannot be read, for errors.Is.
var (
	ErrDamaged = errors.New("the graph's image is damaged")
	ErrFormat  = errors.New("the graph's image has a format that this release does not know; use the release that wrote it, or a later one")
)

// A Header is the state of a graph beside its vertices and edges.
type Header struct {
	Version           uint64
	Latest, Watermark int64
	Timed             bool
	Edges             uint64
}

// An Edge names its vertices by their numbers.
type Edge struct {
	Src, Dst uint32
	Weight   float64
	Extra    int64
}
