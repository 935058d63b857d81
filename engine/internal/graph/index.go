package graph

import (
	"math"
	"math/bits"
)

// A key tells an edge from the others of its list. The weight is part of it,
// as one pair of accounts can have a million different amounts.
type key struct {
	neighbor uint32
	weight   float64
	hash     uint64
}

func (s *shard) key(neighbor uint32, weight float64) key {
	hi, lo := bits.Mul64(math.Float64bits(weight)^s.seed[0], uint64(neighbor)^s.seed[1])
	hi, lo = bits.Mul64(hi^lo, 0x9e3779b97f4a7c15)
	return key{neighbor, weight, hi ^ lo}
}

func (k key) is(e *Edge) bool { return e.Neighbor == k.neighbor && e.Weight == k.weight }

// Each use of the hash has bits of its own. A hub picks the bucket by the lowest.
func (k key) home(slots int) int { return int(k.hash>>42*uint64(slots)>>22) &^ (groupSlots - 1) }
func (k key) tag() uint64        { return k.hash>>35&0x7f | 0x80 }
func (k key) counterShift() uint { return uint(k.hash>>30) & 0x1c }

// An indexed block is groups of slots, two cache lines each. An edge lies in
// its home group or, if that was full, in the next that was not.
//
// A group's first slot is its index, and looks empty to a scan. Its Weight holds
// a byte for each slot: the tag of the edge there, or 0. So one comparison finds
// the candidates. Its Count holds eight counters of the edges that passed the
// group by, so a search knows when to stop, and a deletion needs no tombstone.
type group [groupSlots]Edge

const (
	groupSlots = 8
	// edgesPerGroup is the most on average, as searches lengthen sharply beyond it.
	edgesPerGroup = 6

	lowBits    = 0x0101010101010101
	tagBits    = 0x8080808080808000
	maxCounter = 15 // which then stays
)

func groupAt(block []Edge, first int) *group { return (*group)(block[first:]) }

func nextGroup(block []Edge, first int) int {
	if first += groupSlots; first == len(block) {
		return 0
	}
	return first
}

func (g *group) tags() uint64         { return math.Float64bits(g[0].Weight) }
func (g *group) setTags(tags uint64)  { g[0].Weight = math.Float64frombits(tags) }
func (g *group) counter(k key) uint32 { return g[0].Count >> k.counterShift() & maxCounter }

// firstSlot returns the slot of the lowest byte that has its top bit set.
func firstSlot(bytes uint64) int { return bits.TrailingZeros64(bytes) / 8 % groupSlots }

// lookUp returns the slot of an indexed block that holds k, or -1.
func lookUp(block []Edge, k key) int {
	home := k.home(len(block))
	for first := home; ; {
		g := groupAt(block, first)
		differences := g.tags() ^ k.tag()*lowBits
		for same := (differences - lowBits) &^ differences & tagBits; same != 0; same &= same - 1 {
			if slot := firstSlot(same); k.is(&g[slot]) {
				return first + slot
			}
		}
		if first = nextGroup(block, first); g.counter(k) == 0 || first == home {
			return -1
		}
	}
}

// place puts an edge in an indexed block that has room, and lacks it.
func place(block []Edge, k key, count uint32) {
	for first := k.home(len(block)); ; first = nextGroup(block, first) {
		g := groupAt(block, first)
		if free := ^g.tags() & tagBits; free != 0 {
			slot := firstSlot(free)
			g[slot] = Edge{k.neighbor, count, k.weight}
			g.setTags(g.tags() | k.tag()<<(8*slot))
			return
		}
		if g.counter(k) < maxCounter {
			g[0].Count += 1 << k.counterShift()
		}
	}
}

// displace undoes place.
func displace(block []Edge, k key, slot int) {
	own := slot &^ (groupSlots - 1)
	for first := k.home(len(block)); first != own; first = nextGroup(block, first) {
		if g := groupAt(block, first); g.counter(k) < maxCounter {
			g[0].Count -= 1 << k.counterShift()
		}
	}
	g := groupAt(block, own)
	g[slot%groupSlots] = Edge{}
	g.setTags(g.tags() &^ (0xff << (8 * (uint(slot) % groupSlots))))
}
