package store

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
)

const (
	snapshotMagic  = "HOPS"
	snapshotFormat = 1

	maxBlockBytes  = 1 << 20
	blockHeadBytes = 8
)

func snapshotPrefix(format uint32) []byte {
	b := binary.LittleEndian.AppendUint32([]byte(snapshotMagic), format)
	return binary.LittleEndian.AppendUint32(b, crc32.Checksum(b, castagnoli))
}

// chainCheck makes a block's checksum depend on its length and on all blocks before it.
func chainCheck(check uint32, length, data []byte) uint32 {
	return crc32.Update(crc32.Update(check, castagnoli, length), castagnoli, data)
}

// A blockWriter cuts a stream into checksummed blocks.
type blockWriter struct {
	to    io.Writer
	block []byte // room for the head, and the data so far
	check uint32
}

func newBlockWriter(to io.Writer) (*blockWriter, error) {
	_, err := to.Write(snapshotPrefix(snapshotFormat))
	return &blockWriter{to: to, block: make([]byte, blockHeadBytes)}, err
}

func (w *blockWriter) Write(p []byte) (written int, err error) {
	for written < len(p) && err == nil {
		n := min(len(p)-written, blockHeadBytes+maxBlockBytes-len(w.block))
		w.block, written = append(w.block, p[written:written+n]...), written+n
		if len(w.block) == blockHeadBytes+maxBlockBytes {
			err = w.flush()
		}
	}
	return written, err
}

func (w *blockWriter) flush() error {
	data := w.block[blockHeadBytes:]
	binary.LittleEndian.PutUint32(w.block, uint32(len(data)))
	w.check = chainCheck(w.check, w.block[:4], data)
	binary.LittleEndian.PutUint32(w.block[4:], w.check)
	_, err := w.to.Write(w.block)
	w.block = w.block[:blockHeadBytes]
	return err
}

// finish ends the stream with an empty block.
func (w *blockWriter) finish() error {
	if len(w.block) > blockHeadBytes {
		if err := w.flush(); err != nil {
			return err
		}
	}
	return w.flush()
}

// A blockReader passes on only bytes that it has checked.
type blockReader struct {
	from          io.Reader
	block, unread []byte
	check         uint32
	size          int64 // read so far
	err           error // io.EOF after the last block
}

func newBlockReader(from io.Reader) *blockReader {
	r := &blockReader{from: from}
	r.err = r.readPrefix()
	return r
}

func (r *blockReader) readPrefix() error {
	prefix := snapshotPrefix(0)
	if err := r.fill(prefix); err != nil {
		return err
	}
	switch found := binary.LittleEndian.Uint32(prefix[4:]); {
	case !slices.Equal(prefix, snapshotPrefix(found)):
		return r.damaged("the prefix is wrong")
	case found != snapshotFormat:
		return formatError("snapshot", found, snapshotFormat)
	}
	return nil
}

func (r *blockReader) Read(p []byte) (int, error) {
	if len(r.unread) == 0 && r.err == nil {
		r.err = r.readBlock()
	}
	if len(r.unread) == 0 {
		return 0, r.err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

func (r *blockReader) readBlock() error {
	var head [blockHeadBytes]byte
	if err := r.fill(head[:]); err != nil {
		return err
	}
	length := binary.LittleEndian.Uint32(head[:])
	if length > maxBlockBytes {
		return r.damaged("a block is too long")
	}
	r.block = slices.Grow(r.block[:0], int(length))[:length]
	if err := r.fill(r.block); err != nil {
		return err
	}
	if r.check = chainCheck(r.check, head[:4], r.block); r.check != binary.LittleEndian.Uint32(head[4:]) {
		return r.damaged("a block's checksum is wrong")
	}
	if r.unread = r.block; length > 0 {
		return nil
	}
	if _, err := io.ReadFull(r.from, head[:1]); err != nil {
		return err
	}
	return r.damaged("bytes follow the last block")
}

func (r *blockReader) fill(p []byte) error {
	n, err := io.ReadFull(r.from, p)
	r.size += int64(n)
	if err == io.EOF || err == io.ErrUnexpectedEOF { // not errors.Is: a source's own error may wrap these
		return r.damaged("it is cut short")
	}
	return err
}

func (r *blockReader) damaged(why string) error {
	return fmt.Errorf("%w before byte %d: %s", ErrDamaged, r.size, why)
}

// failure returns the error that ended the reading early, if one did.
func (r *blockReader) failure() error {
	if r.err == io.EOF { //nolint:errorlint // a source's own error may wrap it
		return nil
	}
	return r.err
}

// writeSnapshot writes a whole snapshot file.
func writeSnapshot(to io.Writer, state *State, graph io.WriterTo) error {
	w, err := newBlockWriter(to)
	if err != nil {
		return err
	}
	head := binary.AppendUvarint(append(appendHeader(nil, &state.Header), state.Hash[:]...), uint64(state.Logged))
	if _, err := w.Write(append(binary.LittleEndian.AppendUint32(nil, uint32(len(head))), head...)); err != nil {
		return err
	}
	if _, err := graph.WriteTo(w); err != nil {
		return err
	}
	return w.finish()
}

// readSnapshot checks a whole snapshot file, and lets restore read its graph on the way.
func readSnapshot(from io.Reader, restore func(io.Reader) error) (Snapshot, error) {
	r := newBlockReader(from)
	state, err := readHead(r)
	if err == nil && restore != nil {
		err = restore(r)
	}
	if err == nil {
		_, err = io.Copy(io.Discard, r)
	}
	if failure := r.failure(); failure != nil {
		err = failure
	}
	return Snapshot{State: state, Size: r.size}, err
}

func readHead(from io.Reader) (state State, err error) {
	var length uint32
	lengthErr := binary.Read(from, binary.LittleEndian, &length)
	head, err := io.ReadAll(io.LimitReader(from, int64(length)))
	r := reader{rest: head}
	state.Header = r.header()
	copy(state.Hash[:], r.take(len(state.Hash)))
	state.Logged = int64(r.uvarint())
	if errors.Join(lengthErr, err) != nil || r.failed || len(r.rest) > 0 || len(head) != int(length) {
		return State{}, fmt.Errorf("%w: its head is malformed", ErrDamaged)
	}
	return state, nil
}
