// Package archive is the snapshots' copy in Kafka.
//
// A snapshot file is cut into chunks, one a record of the snapshots topic. The
// value is the chunk's bytes, and the key is, big-endian:
//
//	format  byte      1
//	upload  16 bytes  random, and the same in all chunks of one upload
//	at      uint64    the place in the file of the chunk's first byte
//
// A later format keeps the first byte: see [store.CheckChunkFormat].
//
// Uploads use no transaction, so they never hold up results. Nor need they be
// fenced: the topic has no meaning of its own. A copy counts only once a
// committed frame names it, and all other records are passed over, be they of
// an upload that broke off or of a former owner.
package archive

import (
	"encoding/binary"
	"encoding/hex"
)

const (
	chunkFormat   = 1
	chunkKeyBytes = 25
)

type uploadID [16]byte

func (id uploadID) String() string { return hex.EncodeToString(id[:]) }

type chunkKey struct {
	upload uploadID
	at     int64
}

func (k chunkKey) bytes() []byte {
	b := append(append(make([]byte, 0, chunkKeyBytes), chunkFormat), k.upload[:]...)
	return binary.BigEndian.AppendUint64(b, uint64(k.at))
}

func parseChunkKey(b []byte) (chunkKey, bool) {
	if len(b) != chunkKeyBytes || b[0] != chunkFormat {
		return chunkKey{}, false
	}
	return chunkKey{uploadID(b[1:]), int64(binary.BigEndian.Uint64(b[17:]))}, true
}
