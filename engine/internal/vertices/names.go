package vertices

import (
	"hash/maphash"
	"slices"

	"github.com/hopstream/hopstream/engine/internal/slab"
)

// names is the index from name to id. Unlike a Go map it lets many lookups have
// their cache misses together, and it holds no pointers.
//
// It is extendible hashing: the top bits of a name's hash pick a segment, the
// low bits a slot to probe from, and a full segment is split on its own.
type names struct {
	seed      maphash.Seed // secret, so that no ids can be crafted to collide
	directory []*segment
	depth     uint8 // the directory has 1<<depth entries
	pages     slab.Pool[slot]
}

type segment struct {
	slots *[slab.PageLen]slot
	used  int
	depth uint8 // how many top bits its hashes share
}

// A slot whose id is 0 is empty.
type slot struct{ hash, id uint32 }

func (n *names) init() {
	n.seed, n.directory = maphash.MakeSeed(), []*segment{{slots: n.pages.Get()}}
}

func (n *names) hash(name string) uint32 { return uint32(maphash.String(n.seed, name)) }

func (n *names) segment(hash uint32) *segment { return n.directory[uint64(hash)>>(32-n.depth)] }

// at returns slot i, counting round the segment.
func (s *segment) at(i uint32) *slot { return slab.Element(s.slots, i) }

// next returns the first slot from i on that is empty or has this hash.
func (s *segment) next(i, hash uint32) uint32 {
	for s.at(i).id != 0 && s.at(i).hash != hash {
		i++
	}
	return i
}

func (s *segment) add(added slot) {
	i := added.hash
	for s.at(i).id != 0 {
		i++
	}
	*s.at(i) = added
	s.used++
}

func (n *names) add(name string, id uint32) {
	hash := n.hash(name)
	for n.segment(hash).used >= slab.PageLen*3/4 {
		n.split(hash)
	}
	n.segment(hash).add(slot{hash, id})
}

func (n *names) split(hash uint32) {
	old := n.segment(hash)
	if old.depth == n.depth {
		doubled := make([]*segment, 0, 2*len(n.directory))
		for _, s := range n.directory {
			doubled = append(doubled, s, s)
		}
		n.directory, n.depth = doubled, n.depth+1
	}
	slots := *old.slots
	clear(old.slots[:])
	old.used, old.depth = 0, old.depth+1
	added, first, half := &segment{slots: n.pages.Get(), depth: old.depth}, slices.Index(n.directory, old), 1<<(n.depth-old.depth)
	for i := range half {
		n.directory[first+half+i] = added
	}
	for _, s := range &slots {
		if s.id != 0 {
			n.segment(s.hash).add(s)
		}
	}
}

// remove moves later slots back into the gap, so that no search ends early.
func (n *names) remove(name string, id uint32) {
	gap := n.hash(name)
	s := n.segment(gap)
	for s.at(gap).id != id {
		gap++
	}
	for i := gap + 1; s.at(i).id != 0; i++ {
		if probed := (i - s.at(i).hash) % slab.PageLen; probed >= i-gap {
			*s.at(gap), gap = *s.at(i), i
		}
	}
	*s.at(gap) = slot{}
	s.used--
}

// Lookup returns the id of a name, or 0. The vertex may have been deleted.
func (t *Table) Lookup(name string) uint32 {
	hash := t.names.hash(name)
	s := t.names.segment(hash)
	for i := s.next(hash, hash); ; i = s.next(i+1, hash) {
		if id := s.at(i).id; id == 0 || t.Name(id) == name {
			return id
		}
	}
}

// LookupsAtOnce is the most names that LookupAll takes.
const LookupsAtOnce = 32

// LookupAll is Lookup for several names. Each takes three cache misses, one
// after the other: the slot, the entry and the text. Here all names take each together.
func (t *Table) LookupAll(names []string) (ids [LookupsAtOnce]uint32) {
	var prefetch slab.Prefetch
	var hashes [LookupsAtOnce]uint32
	for i, name := range names {
		hashes[i] = t.names.hash(name)
		slab.Want(&prefetch, t.names.segment(hashes[i]).at(hashes[i]))
	}
	prefetch.Start()
	for i, hash := range hashes[:len(names)] {
		s := t.names.segment(hash)
		ids[i] = s.at(s.next(hash, hash)).id
		t.Want(&prefetch, ids[i])
	}
	prefetch.Start()
	for _, id := range ids[:len(names)] {
		slab.WantText(&prefetch, t.Name(id))
	}
	prefetch.Start()
	for i, name := range names {
		if ids[i] != 0 && t.Name(ids[i]) != name {
			ids[i] = t.Lookup(name)
		}
	}
	return ids
}
