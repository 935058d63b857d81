package store

import (
	"encoding/binary"
	"fmt"

	"github.com/hopstream/hopstream/engine"
)

// A Cause is why a version exists.
type Cause uint8

// The causes, by their codes in the format.
const (
	CauseRecord Cause = 1
	CauseExpiry Cause = 2
	CauseConfig Cause = 3
)

// The format's op codes. They never change, whatever the engine's do.
const (
	codeInsEdge   = 1
	codeDelEdge   = 2
	codeInsVertex = 3
	codeDelVertex = 4
	codeMark      = 5
	codeUnmark    = 6
	codeTxn       = 7
	codeExpire    = 8
	codeDelDated  = 9
)

var (
	codeOfOp = [...]byte{
		engine.InsEdge: codeInsEdge, engine.DelEdge: codeDelEdge,
		engine.InsVertex: codeInsVertex, engine.DelVertex: codeDelVertex,
		engine.Mark: codeMark, engine.Unmark: codeUnmark, engine.Txn: codeTxn, engine.Expire: codeExpire,
	}
	opOfCode = [256]engine.Op{
		codeInsEdge: engine.InsEdge, codeDelEdge: engine.DelEdge,
		codeInsVertex: engine.InsVertex, codeDelVertex: engine.DelVertex,
		codeMark: engine.Mark, codeUnmark: engine.Unmark, codeTxn: engine.Txn, codeExpire: engine.Expire,
		codeDelDated: engine.DelEdge,
	}
)

// Updates collects the updates of a frame, encoded. The zero value is empty.
type Updates struct {
	bytes           []byte
	count           int
	time, watermark int64 // of the update written last
}

// Add appends the next version's update, which must be valid, with the watermark
// of its receipt. Decode returns that as the update's own.
func (us *Updates) Add(cause Cause, u *engine.Update, watermark int64) {
	us.bytes = binary.AppendVarint(append(us.bytes, byte(cause)), watermark-us.watermark)
	us.watermark = watermark
	us.encode(u)
	us.count++
}

// Len returns the number of updates.
func (us *Updates) Len() int { return us.count }

// Size returns the number of bytes that they take.
func (us *Updates) Size() int { return len(us.bytes) }

// Reset empties us and keeps its memory.
func (us *Updates) Reset() { *us = Updates{bytes: us.bytes[:0]} }

func (us *Updates) encode(u *engine.Update) {
	code := codeOfOp[u.Op]
	if u.Dated && code == codeDelEdge {
		code = codeDelDated
	}
	b := binary.AppendVarint(append(us.bytes, code), u.Time-us.time)
	us.time = u.Time
	switch u.Op {
	case engine.InsEdge, engine.DelEdge:
		us.bytes = appendFloat(appendString(appendString(b, u.Src), u.Dst), u.Weight)
	case engine.InsVertex, engine.DelVertex:
		us.bytes = appendString(b, u.Vertex)
	case engine.Mark:
		us.bytes = appendFloat(appendString(appendString(b, u.Vertex), u.Set), u.Score)
	case engine.Unmark:
		us.bytes = appendString(appendString(b, u.Vertex), u.Set)
	case engine.Expire:
		us.bytes = b
	case engine.Txn:
		us.bytes = binary.AppendUvarint(b, uint64(len(u.Updates)))
		for i := range u.Updates {
			us.encode(&u.Updates[i])
		}
	}
}

// Decoded holds a frame's updates and, at the same index, their causes.
type Decoded struct {
	Updates []engine.Update
	Causes  []Cause
}

// Decode replaces the contents of into with the frame's updates.
func (f *Frame) Decode(into *Decoded) error {
	into.Updates, into.Causes = into.Updates[:0], into.Causes[:0]
	r := updateReader{reader: reader{rest: f.updates}, text: string(f.updates)}
	for n := f.count; n > 0 && !r.failed; n-- {
		into.Causes = append(into.Causes, r.cause())
		r.watermark += r.varint()
		u := r.update(false)
		u.Watermark = r.watermark
		into.Updates = append(into.Updates, u)
	}
	if r.failed || len(r.rest) > 0 {
		return fmt.Errorf("frame %d: %w", f.Seq, errMalformed)
	}
	return nil
}

type updateReader struct {
	reader
	text            string // one copy of all the bytes, of which every id is a slice
	time, watermark int64
}

func (r *updateReader) cause() Cause {
	cause := Cause(r.byte())
	if cause < CauseRecord || cause > CauseConfig {
		r.fail()
	}
	return cause
}

func (r *updateReader) update(inTxn bool) engine.Update {
	code := r.byte()
	u := engine.Update{Op: opOfCode[code], Dated: code == codeDelDated}
	r.time += r.varint()
	u.Time = r.time
	switch {
	case u.Op == engine.InsEdge, u.Op == engine.DelEdge:
		u.Src, u.Dst, u.Weight = r.string(), r.string(), r.float()
	case u.Op == engine.InsVertex, u.Op == engine.DelVertex:
		u.Vertex = r.string()
	case u.Op == engine.Mark:
		u.Vertex, u.Set, u.Score = r.string(), r.string(), r.float()
	case u.Op == engine.Unmark:
		u.Vertex, u.Set = r.string(), r.string()
	case u.Op == engine.Expire && !inTxn:
	case u.Op == engine.Txn && !inTxn:
		for n := r.count(); n > 0 && !r.failed; n-- {
			u.Updates = append(u.Updates, r.update(true))
		}
	default:
		r.fail()
	}
	return u
}

func (r *updateReader) string() string {
	size := len(r.take(r.count()))
	end := len(r.text) - len(r.rest)
	return r.text[end-size : end]
}
