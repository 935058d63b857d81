package graph

import "github.com/hopstream/hopstream/engine/internal/slab"

// A class holds a shard's blocks of one size, packed with no gaps: the last
// block moves into the place of one that is released. So memory follows the
// graph's present size, whatever shapes it had before.
type class struct {
	pages  []*[slab.PageLen]Edge
	owners []owner // of each block, in order
	// spare are a few released blocks that were left in place. A list that takes
	// one soon saves the move, and finds the block in the cache.
	spare []list
}

// spareSlots bounds the spare blocks of a class.
const spareSlots = slab.PageLen / 2

// An owner names the list that a block belongs to. A spare block has the vertex
// None, and its index for a bucket.
type owner struct{ vertex, bucket uint32 }

// classSlots are about a quarter apart, and leave little of a page unused.
var classSlots = [classCount]uint16{
	0, 2, 4, 8, 16, 24, 32, 40, 48, 64, 80, 96, 120, 144, 176, 224, 272, 336, 408, 512, 680, 816, 1024, 1360, 2048, slab.PageLen,
}

const classCount = 26

func capacity(class uint8, shape shape) int {
	if shape == indexed {
		return int(classSlots[class]) / groupSlots * edgesPerGroup
	}
	return int(classSlots[class])
}

func (s *shard) shapeOf(class uint8) shape {
	if int(classSlots[class]) > max(s.layout.IndexThreshold, groupSlots) {
		return indexed
	}
	return plain
}

func (s *shard) listOf(o owner) *list {
	l := s.lists.At(o.vertex)
	if l.shape == isHub {
		return &s.hubs[l.number].buckets[o.bucket]
	}
	return l
}

// allocate returns an empty list in the smallest block with room enough. The
// block is not cleared.
func (s *shard) allocate(o owner, room int) list {
	if room == 0 {
		return list{}
	}
	class := uint8(1)
	for capacity(class, s.shapeOf(class)) < room {
		class++
	}
	c, slots := &s.classes[class], int(classSlots[class])
	if n := len(c.spare) - 1; n >= 0 {
		l := c.spare[n]
		c.spare, c.owners[l.number] = c.spare[:n], o
		return l
	}
	number, perPage := len(c.owners), slab.PageLen/slots
	if number%perPage == 0 {
		c.pages = append(c.pages, s.pages.Get())
	}
	c.owners = append(c.owners, o)
	first := &c.pages[len(c.pages)-1][number%perPage*slots]
	return list{first: first, number: uint32(number), class: class, shape: s.shapeOf(class)}
}

// release leaves the list empty.
func (s *shard) release(l *list) {
	if l.class == 0 {
		return
	}
	c := &s.classes[l.class]
	if (len(c.spare)+1)*int(classSlots[l.class]) <= spareSlots {
		l.size, c.owners[l.number] = 0, owner{None, uint32(len(c.spare))}
		c.spare = append(c.spare, *l)
	} else {
		s.closeGap(c, l)
	}
	*l = list{}
}

func (s *shard) closeGap(c *class, gap *list) {
	last := len(c.owners) - 1
	if o := c.owners[last]; int(gap.number) != last {
		var moved *list
		if o.vertex == None {
			moved = &c.spare[o.bucket]
		} else {
			moved = s.listOf(o)
		}
		copy(gap.block(), moved.block())
		moved.first, moved.number, c.owners[gap.number] = gap.first, gap.number, o
	}
	c.owners = c.owners[:last]
	if last%(slab.PageLen/int(classSlots[gap.class])) == 0 {
		s.pages.Put(c.pages[len(c.pages)-1])
		c.pages = c.pages[:len(c.pages)-1]
	}
}
