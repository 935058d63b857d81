package avro

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"compress/flate"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
)

const (
	// ContainerMagic starts a container file.
	ContainerMagic = "Obj\x01"
	// MaxBlockBytes is the size of a container's largest block, compressed or not.
	MaxBlockBytes = 64 << 20

	maxHeaderBytes = 4 * MaxSchemaBytes
	syncBytes      = 16
)

var errLargeBlock = fmt.Errorf("a block has, or claims, over %d bytes", MaxBlockBytes)

// A Container reads the records of an object container file, a block at a
// time. goavro's reader lacks zstandard, and allocates what a length claims.
type Container struct {
	Schema *Type

	file  *bufio.Reader
	codec string
	sync  []byte

	stored, plain bytes.Buffer
	block         Reader
	left          int64 // records in the block
}

// OpenContainer reads the header of a file that starts with ContainerMagic.
func OpenContainer(file *bufio.Reader) (*Container, error) {
	c := &Container{file: file}
	metadata, err := c.readHeader()
	if err != nil {
		return nil, cutShort(err)
	}
	if c.Schema, err = Parse(metadata["avro.schema"]); err != nil {
		return nil, fmt.Errorf("its schema cannot be used: %w", err)
	}
	c.codec = metadata["avro.codec"]
	return c, nil
}

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it is cut short")
	}
	return err
}

func (c *Container) readHeader() (map[string]string, error) {
	if _, err := c.file.Discard(len(ContainerMagic)); err != nil {
		return nil, err
	}
	metadata, room := map[string]string{}, int64(maxHeaderBytes)
	for {
		count, err := binary.ReadVarint(c.file)
		if err == nil && count < 0 {
			count = -count
			_, err = binary.ReadVarint(c.file) // their size in bytes
		}
		for i := int64(0); i < count && err == nil; i++ {
			err = c.readEntry(metadata, &room)
		}
		if err != nil {
			return nil, err
		}
		if count <= 0 {
			c.sync = make([]byte, syncBytes)
			_, err = io.ReadFull(c.file, c.sync)
			return metadata, err
		}
	}
}

func (c *Container) readEntry(metadata map[string]string, room *int64) error {
	var pair [2]string
	for i := range pair {
		if err := c.readSized(*room, fmt.Errorf("its header has, or claims, over %d bytes", maxHeaderBytes)); err != nil {
			return err
		}
		pair[i] = c.stored.String()
		*room -= int64(len(pair[i])) + 32 // an empty entry takes memory too
	}
	metadata[pair[0]] = pair[1]
	return nil
}

// readSized reads a length and its bytes. Memory grows only as they arrive.
func (c *Container) readSized(limit int64, tooLarge error) error {
	size, err := binary.ReadVarint(c.file)
	if err != nil {
		return err
	}
	if size < 0 || size > limit {
		return tooLarge
	}
	c.stored.Reset()
	_, err = io.CopyN(&c.stored, c.file, size)
	return err
}

// Next returns a record, which lasts until the next call, or io.EOF.
func (c *Container) Next() ([]byte, error) {
	for c.left == 0 {
		if err := c.block.Finish(); err != nil {
			return nil, fmt.Errorf("a block does not fit the schema: %w", err)
		}
		if _, err := c.file.Peek(1); err != nil {
			return nil, err
		}
		if err := c.readBlock(); err != nil {
			return nil, cutShort(err)
		}
	}
	c.left--
	start := c.block.data
	if c.block.Skip(c.Schema); c.block.err != nil {
		return nil, fmt.Errorf("a record does not fit the schema: %w", c.block.err)
	}
	return start[:len(start)-len(c.block.data)], nil
}

func (c *Container) readBlock() error {
	count, err := binary.ReadVarint(c.file)
	if err != nil {
		return err
	}
	if err := c.readSized(MaxBlockBytes, errLargeBlock); err != nil {
		return err
	}
	var sync [syncBytes]byte
	if _, err := io.ReadFull(c.file, sync[:]); err != nil {
		return err
	}
	if !bytes.Equal(sync[:], c.sync) {
		return errors.New("a block does not end in the file's marker")
	}
	data, err := c.decompress()
	if err == nil && (count < 0 || count > int64(len(data))) {
		err = fmt.Errorf("a block of %d bytes claims %d records", len(data), count)
	}
	if err == nil {
		c.block, c.left = NewReader(data), count
	}
	return err
}

func (c *Container) decompress() ([]byte, error) {
	switch c.codec {
	case "", "null":
		return c.stored.Bytes(), nil
	case "deflate":
		return c.inflate(flate.NewReader(&c.stored))
	case "bzip2":
		return c.inflate(bzip2.NewReader(&c.stored))
	case "snappy":
		return unsnap(c.stored.Bytes())
	case "zstandard":
		stream, err := zstd.NewReader(bytes.NewReader(c.stored.Bytes()), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxMemory(MaxBlockBytes))
		if err != nil {
			return nil, err
		}
		defer stream.Close()
		return c.inflate(stream)
	}
	return nil, fmt.Errorf("its codec is %.40q, and not null, deflate, snappy, zstandard or bzip2", c.codec)
}

func (c *Container) inflate(stream io.Reader) ([]byte, error) {
	c.plain.Reset()
	for c.plain.Len() < MaxBlockBytes { // in steps, as the buffer would double for one byte more
		if _, err := io.CopyN(&c.plain, stream, 1<<20); errors.Is(err, io.EOF) {
			return c.plain.Bytes(), nil
		} else if err != nil {
			return nil, err
		}
	}
	return nil, errLargeBlock
}

// unsnap reads a snappy block, and the checksum after it.
func unsnap(stored []byte) ([]byte, error) {
	compressed := stored[:max(len(stored)-crc32.Size, 0)]
	if size, err := snappy.DecodedLen(compressed); err == nil && size > MaxBlockBytes {
		return nil, errLargeBlock
	}
	data, err := snappy.Decode(nil, compressed)
	if err == nil && crc32.ChecksumIEEE(data) != binary.BigEndian.Uint32(stored[len(compressed):]) {
		err = errors.New("a block's checksum is wrong")
	}
	return data, err
}
