package ingest

import (
	"encoding/binary"
	"math/bits"
	"unicode/utf8"
)

// maxSkimDepth is deeper than records usually go.
const maxSkimDepth = 32

// skimJSON is the fast way to fill a draft: see BenchmarkFillFromJSON. It takes
// only ordinary valid records, and never says what is wrong. For anything else,
// a txn too, it returns false, and the jsonWalker starts over. FuzzSkim holds
// the two to the same result.
func skimJSON(data []byte, d *draft) bool {
	s := skimmer{data: data, draft: d}
	i := s.space(0)
	if s.at(i) != '{' {
		return false
	}
	i = s.object(i, d.layout.jsonValue, 0)
	return i != giveUp && s.space(i) == len(data)
}

// A skimmer's methods take the index where something starts, and return the
// index after it, or giveUp.
type skimmer struct {
	data  []byte
	draft *draft
}

const giveUp = -1

// at returns 0, which is valid nowhere, outside the data.
func (s *skimmer) at(i int) byte {
	if uint(i) < uint(len(s.data)) {
		return s.data[i]
	}
	return 0
}

func (s *skimmer) space(i int) int {
	for c := s.at(i); c <= ' ' && (c == ' ' || c == '\n' || c == '\t' || c == '\r'); c = s.at(i) {
		i++
	}
	return i
}

// object fills the slots below a node, which is nil where nothing is read.
func (s *skimmer) object(i int, node *pathNode, depth int) int {
	if i = s.space(i + 1); s.at(i) == '}' {
		return i + 1
	}
	for {
		if i = s.space(s.member(i, node, depth)); s.at(i) != ',' {
			return s.closing(i, '}')
		}
		i = s.space(i + 1)
	}
}

func (s *skimmer) closing(i int, bracket byte) int {
	if s.at(i) != bracket {
		return giveUp
	}
	return i + 1
}

func (s *skimmer) member(i int, parent *pathNode, depth int) int {
	end, escaped := s.text(i)
	colon := s.space(end)
	if s.at(colon) != ':' || escaped {
		return giveUp
	}
	var node *pathNode
	if parent != nil {
		if node = findMember(parent, s.data[i+1:end-1]); s.draft.layout.native && (node == nil || node.slot == updatesSlot) {
			return giveUp
		}
	}
	switch start := s.space(colon + 1); {
	case node != nil && !node.isLeaf() && s.at(start) == '{':
		return s.object(start, node, depth+1)
	case node != nil && node.slot != noSlot:
		return s.fill(start, &s.draft.values[node.slot], depth)
	default:
		return s.value(start, depth)
	}
}

func (s *skimmer) fill(i int, v *value, depth int) int {
	if v.kind != absentKind {
		return giveUp
	}
	if end, escaped := s.text(i); end != giveUp && !escaped {
		v.kind, v.text = textKind, s.data[i+1:end-1]
		return end
	}
	end := s.value(i, depth)
	if end != giveUp {
		v.setJSON(s.data[i:end])
	}
	return end
}

func (s *skimmer) value(i, depth int) int {
	switch c := s.at(i); {
	case c == '"':
		end, _ := s.text(i)
		return end
	case c == '-' || isDigit(c):
		return s.number(i)
	case c == '{' && depth < maxSkimDepth:
		return s.object(i, nil, depth+1)
	case c == '[' && depth < maxSkimDepth:
		return s.list(i, depth+1)
	}
	for _, word := range [...]string{"null", "true", "false"} {
		if end := i + len(word); end <= len(s.data) && string(s.data[i:end]) == word {
			return end
		}
	}
	return giveUp
}

func (s *skimmer) list(i, depth int) int {
	if i = s.space(i + 1); s.at(i) == ']' {
		return i + 1
	}
	for {
		if i = s.space(s.value(i, depth)); s.at(i) != ',' {
			return s.closing(i, ']')
		}
		i = s.space(i + 1)
	}
}

func (s *skimmer) text(i int) (end int, escaped bool) {
	if s.at(i) != '"' {
		return giveUp, false
	}
	for i++; ; {
		switch i = s.plain(i); {
		case s.at(i) == '"':
			return i + 1, escaped
		case s.at(i) == '\\':
			i, escaped = s.escape(i+1), true
		case s.at(i) < utf8.RuneSelf:
			return giveUp, false
		default:
			_, size := utf8.DecodeRune(s.data[i:])
			if i += size; size == 1 {
				return giveUp, false
			}
		}
	}
}

// plain passes over ASCII that stands for itself in a string, eight bytes at a time.
func (s *skimmer) plain(i int) int {
	const ones, highs = 0x0101010101010101, 0x8080808080808080
	for ; i >= 0 && i+8 <= len(s.data); i += 8 {
		// A subtraction sets the high bit of the first byte that is too small.
		word := binary.LittleEndian.Uint64(s.data[i:])
		if odd := (word | (word - ' '*ones) | ((word ^ '"'*ones) - ones) | ((word ^ '\\'*ones) - ones)) & highs; odd != 0 {
			return i + bits.TrailingZeros64(odd)/8
		}
	}
	for c := s.at(i); c >= ' ' && c < utf8.RuneSelf && c != '"' && c != '\\'; c = s.at(i) {
		i++
	}
	return i
}

// escape leaves whatever may be a surrogate, which must come in a pair, to the jsonWalker.
func (s *skimmer) escape(i int) int {
	switch s.at(i) {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return i + 1
	case 'u':
		if s.at(i+1)|0x20 != 'd' && isHex(s.at(i+1)) && isHex(s.at(i+2)) && isHex(s.at(i+3)) && isHex(s.at(i+4)) {
			return i + 5
		}
	}
	return giveUp
}

func (s *skimmer) number(i int) int {
	if s.at(i) == '-' {
		i++
	}
	if s.at(i) == '0' {
		i++
	} else {
		i = s.digits(i)
	}
	if s.at(i) == '.' {
		i = s.digits(i + 1)
	}
	if s.at(i)|0x20 != 'e' {
		return i
	}
	if i++; s.at(i) == '+' || s.at(i) == '-' {
		i++
	}
	return s.digits(i)
}

// digits passes over one or more.
func (s *skimmer) digits(i int) int {
	if !isDigit(s.at(i)) {
		return giveUp
	}
	for isDigit(s.at(i)) {
		i++
	}
	return i
}

func isDigit(c byte) bool { return c-'0' < 10 }

func isHex(c byte) bool { return isDigit(c) || (c|0x20)-'a' < 6 }
