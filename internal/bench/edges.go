// Package bench measures the engine on the workload of the RisGraph paper.
package bench

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
)

// An Edge is a pair of vertex ids.
type Edge struct{ Src, Dst uint64 }

const edgeBytes = 16

// ReadEdges reads a graph, plain or gzip: either pairs of little-endian uint64,
// or text with an edge a line, as SNAP and DIMACS publish them.
func ReadEdges(path string) ([]Edge, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // only read
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	edges, err := readEdges(bufio.NewReaderSize(file, 1<<16), info.Size())
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return edges, nil
}

func readEdges(r *bufio.Reader, size int64) ([]Edge, error) {
	start, _ := r.Peek(4096) // an error will come again
	// A binary file may start with gzip's magic by chance, but not with a whole stream's start.
	if probe, err := gzip.NewReader(bytes.NewReader(start)); err == nil {
		if n, _ := probe.Read(make([]byte, 1)); n == 1 {
			unzipped, err := gzip.NewReader(r)
			if err != nil {
				return nil, err
			}
			r = bufio.NewReaderSize(unzipped, 1<<16)
			start, _ = r.Peek(4096)
		}
	}
	if bytes.HasPrefix(start, []byte("\xff\xfe")) && isUTF16(start[2:], 1) ||
		bytes.HasPrefix(start, []byte("\xfe\xff")) && isUTF16(start[2:], 0) || isUTF16(start, 0) || isUTF16(start, 1) {
		return nil, errors.New("the file is UTF-16 text; save it as UTF-8")
	}
	if bytes.IndexByte(start, 0) >= 0 {
		return readBinary(r, size)
	}
	return readText(r)
}

// isUTF16 reports whether exactly every other byte is zero, from the first or the second.
func isUTF16(start []byte, zeroAt int) bool {
	for i, b := range start[:min(len(start), 2*edgeBytes)] {
		if (b == 0) != (i%2 == zeroAt) {
			return false
		}
	}
	return len(start) > 0
}

func readBinary(r io.Reader, size int64) ([]Edge, error) {
	edges := make([]Edge, 0, size/edgeBytes)
	for pair := make([]byte, edgeBytes); ; {
		switch _, err := io.ReadFull(r, pair); {
		case errors.Is(err, io.EOF):
			return edges, nil
		case errors.Is(err, io.ErrUnexpectedEOF):
			return nil, fmt.Errorf("edge %d is cut short; a binary graph has %d bytes an edge", len(edges)+1, edgeBytes)
		case err != nil:
			return nil, err
		}
		edges = append(edges, Edge{binary.LittleEndian.Uint64(pair), binary.LittleEndian.Uint64(pair[8:])})
	}
}

func readText(r io.Reader) ([]Edge, error) {
	var edges []Edge
	lines := bufio.NewScanner(r)
	number := 1
	for ; lines.Scan(); number++ {
		line := bytes.TrimPrefix(lines.Bytes(), []byte("\ufeff"))
		fields := bytes.FieldsFunc(line, func(c rune) bool { return c == ' ' || c == '\t' || c == ',' || c == ';' })
		if len(fields) == 0 || isComment(fields[0]) {
			continue
		}
		if string(fields[0]) == "a" { // a DIMACS arc
			fields = fields[1:]
		}
		edge, ok := parseEdge(fields)
		if !ok {
			return nil, fmt.Errorf("line %d: %.60q does not start with two whole numbers; make it an edge, or a comment with #", number, line)
		}
		edges = append(edges, edge)
	}
	if err := lines.Err(); err != nil {
		return nil, fmt.Errorf("line %d: %w", number, err)
	}
	return edges, nil
}

func isComment(first []byte) bool {
	return first[0] == '#' || first[0] == '%' || string(first) == "c" || string(first) == "p"
}

func parseEdge(fields [][]byte) (Edge, bool) {
	if len(fields) < 2 {
		return Edge{}, false
	}
	src, srcErr := strconv.ParseUint(string(fields[0]), 10, 64)
	dst, dstErr := strconv.ParseUint(string(fields[1]), 10, 64)
	return Edge{src, dst}, srcErr == nil && dstErr == nil
}

// WriteEdges saves a graph as pairs of little-endian uint64.
func WriteEdges(path string, edges []Edge) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	w := bufio.NewWriterSize(file, 1<<16)
	for _, e := range edges {
		pair := binary.LittleEndian.AppendUint64(w.AvailableBuffer(), e.Src)
		_, _ = w.Write(binary.LittleEndian.AppendUint64(pair, e.Dst)) // Flush reports it
	}
	return errors.Join(w.Flush(), file.Close())
}
