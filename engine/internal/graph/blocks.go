package graph

import "github.com/hopstream/hopstream/engine/internal/slab"

// A class holds a shard's blocks of one size, packed with no gaps: the last
// block moves into the place of one that is released. So memory follows the
// graph's present size, whatever shapes it had before.
type class struct {
	pages  []*[slab.PageLen]Edge
	owners []owner // of each block, in order
}

// An owner names the list that a block belongs to.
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
	last := len(c.owners) - 1
	if int(l.number) != last {
		moved := s.listOf(c.owners[last])
		copy(l.block(), moved.block())
		moved.first, moved.number, c.owners[l.number] = l.first, l.number, c.owners[last]
	}
	c.owners = c.owners[:last]
	if last%(slab.PageLen/int(classSlots[l.class])) == 0 {
		s.pages.Put(c.pages[len(c.pages)-1])
		c.pages = c.pages[:len(c.pages)-1]
	}
	*l = list{}
}
