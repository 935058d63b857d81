package avro

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// A null or an empty record takes no bytes, so a few bytes can claim billions
// of values. A datum may hold only so many for its size.
const (
	valuesPerByte = 16
	spareValues   = 4096
)

var (
	errTruncated = errors.New("it ends before its last value does")
	errOverflow  = errors.New("an integer is too large for its type")
	errLength    = errors.New("a length is negative, or reaches past the end")
	errIndex     = errors.New("an index is outside its union or enum")
	errBoolean   = errors.New("a boolean is neither 0 nor 1")
	errTooDeep   = fmt.Errorf("it nests deeper than %d levels", MaxDepth)
	errTooMany   = fmt.Errorf("it claims more than %d values for each byte", valuesPerByte)
)

// A Reader walks one datum. After the first error its methods return zeros, so
// a caller checks once, with Finish.
type Reader struct {
	data   []byte
	budget int // values left
	err    error
}

// NewReader returns a reader at the start of data.
func NewReader(data []byte) Reader {
	return Reader{data: data, budget: len(data)*valuesPerByte + spareValues}
}

// Err returns the first error.
func (r *Reader) Err() error { return r.err }

// Finish returns the first error, or an error if bytes are left.
func (r *Reader) Finish() error {
	if r.err == nil && len(r.data) > 0 {
		return fmt.Errorf("%d bytes follow its last value", len(r.data))
	}
	return r.err
}

func (r *Reader) fail(err error) {
	if r.err == nil {
		r.err, r.data = err, nil
	}
}

// Long reads a long.
func (r *Reader) Long() int64 {
	if len(r.data) > 0 && r.data[0] < 0x80 { // as nearly all lengths and indexes are
		zigzag := int64(r.data[0])
		r.data = r.data[1:]
		return zigzag>>1 ^ -(zigzag & 1)
	}
	n, size := binary.Varint(r.data)
	switch {
	case size > 0:
		r.data = r.data[size:]
	case size == 0:
		r.fail(errTruncated)
	default:
		r.fail(errOverflow)
	}
	return n
}

// Int reads an int.
func (r *Reader) Int() int64 {
	n := r.Long()
	if n != int64(int32(n)) {
		r.fail(errOverflow)
		return 0
	}
	return n
}

// Boolean reads a boolean.
func (r *Reader) Boolean() bool {
	b := r.Fixed(1)
	if r.err == nil && b[0] > 1 {
		r.fail(errBoolean)
	}
	return r.err == nil && b[0] == 1
}

// Float reads a float.
func (r *Reader) Float() float64 {
	if b := r.Fixed(4); r.err == nil {
		return float64(math.Float32frombits(binary.LittleEndian.Uint32(b)))
	}
	return 0
}

// Double reads a double.
func (r *Reader) Double() float64 {
	if b := r.Fixed(8); r.err == nil {
		return math.Float64frombits(binary.LittleEndian.Uint64(b))
	}
	return 0
}

// Bytes reads bytes or a string, as a slice of the data.
func (r *Reader) Bytes() []byte {
	size := r.Long()
	if size < 0 || size > int64(len(r.data)) {
		r.fail(errLength)
		return nil
	}
	return r.Fixed(int(size))
}

// Fixed reads size bytes, as a slice of the data.
func (r *Reader) Fixed(size int) []byte {
	if size > len(r.data) {
		r.fail(errTruncated)
		return nil
	}
	b := r.data[:size]
	r.data = r.data[size:]
	return b
}

// Index reads which of a union's branches or an enum's symbols follows.
func (r *Reader) Index(choices int) (index int, ok bool) {
	n := r.Long()
	if n < 0 || n >= int64(choices) {
		r.fail(errIndex)
	}
	return int(n), r.err == nil
}

// Next reports whether an array or a map has another item. The caller keeps
// left, which starts at 0, for Next to count down the current block.
func (r *Reader) Next(left *int64) bool {
	if *left == 0 {
		if *left = r.Long(); *left < 0 {
			*left = -*left
			r.Long() // the block's size in bytes, which walking its items does not need
		}
		if *left < 0 {
			r.fail(errLength)
		}
	}
	*left--
	return *left >= 0 && r.err == nil
}

// Skip passes over one value, and checks its structure.
func (r *Reader) Skip(t *Type) { r.skip(t, 0) }

func (r *Reader) skip(t *Type, depth int) {
	if r.budget--; r.budget < 0 {
		r.fail(errTooMany)
	} else if depth > MaxDepth {
		r.fail(errTooDeep)
	}
	if r.err != nil {
		return
	}
	switch t.Kind {
	case Record:
		for i := 0; i < len(t.Fields) && r.err == nil; i++ {
			r.skip(t.Fields[i].Type, depth+1)
		}
	case Union:
		if i, ok := r.Index(len(t.Branches)); ok {
			r.skip(t.Branches[i], depth+1)
		}
	case Array, Map:
		for left := int64(0); r.Next(&left); {
			if t.Kind == Map {
				r.Bytes()
			}
			r.skip(t.Items, depth+1)
		}
	default:
		r.skipScalar(t)
	}
}

func (r *Reader) skipScalar(t *Type) {
	switch t.Kind {
	case Boolean:
		r.Boolean()
	case Int:
		r.Int()
	case Long:
		r.Long()
	case Float:
		r.Fixed(4)
	case Double:
		r.Fixed(8)
	case Bytes, String:
		r.Bytes()
	case Fixed:
		r.Fixed(t.Size)
	case Enum:
		r.Index(len(t.Symbols))
	}
}
