package graph

import "github.com/hopstream/hopstream/engine/internal/slab"

// A class holds a shard's blocks of one size, packed with no gaps: the last
// block moves into the place of one that is released. So memory follows the
// graph's present size, whatever shapes it had before.
type class struct {
	pages  []page
	blocks int
	// spare are a few released blocks that were left in place. A list that takes
	// one soon saves the move, and finds the block in the cache.
	spare []list
}

type page struct {
	slots  *[slab.PageLen]Edge
	owners []owner // of each block
}

func (c *class) owner(number uint32) *owner {
	perPage := uint32(len(c.pages[0].owners))
	return &c.pages[number/perPage].owners[number%perPage]
}

// spareSlots bounds the spare blocks of a class.
const spareSlots = slab.PageLen / 2

// An owner names the list that a block belongs to. A spare block has the vertex
// None, and its index for a bucket.
type owner struct{ vertex, bucket uint32 }

// classSlots are about a quarter apart, and leave little of a page unused.
var classSlots = [classCount]uint16{
	0, 2, 4, 6, 8, 16, 24, 32, 40, 48, 64, 80, 96, 120, 152, 184, 224, 288, 336, 408, 512, 680, 816, 1024, 1360, 2048, slab.PageLen,
}

const classCount = 27

func capacity(class uint8, shape shape) int {
	if shape == indexed {
		return int(classSlots[class]) / groupSlots * edgesPerGroup
	}
	return int(classSlots[class])
}

// easyCapacity leaves a new block some room, or half of the lists would be
// rebuilt soon after a load. Searches are shorter, too.
func easyCapacity(class uint8, shape shape) int {
	most := capacity(class, shape)
	if shape == indexed && most > 3*edgesPerGroup {
		return most - most/12
	}
	return most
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
	for class < classCount-1 && easyCapacity(class, s.shapeOf(class)) < room {
		class++
	}
	c, slots := &s.classes[class], int(classSlots[class])
	if n := len(c.spare) - 1; n >= 0 {
		l := c.spare[n]
		c.spare, *c.owner(l.number) = c.spare[:n], o
		return l
	}
	number, perPage := c.blocks, slab.PageLen/slots
	if c.blocks++; number%perPage == 0 {
		added := slab.Push(&c.pages)
		if added.slots = s.pages.Get(); added.owners == nil { // an earlier page may have left them
			added.owners = make([]owner, perPage)
		}
	}
	last := &c.pages[len(c.pages)-1]
	last.owners[number%perPage] = o
	return list{first: &last.slots[number%perPage*slots], number: uint32(number), class: class, shape: s.shapeOf(class)}
}

// release leaves the list empty.
func (s *shard) release(l *list) {
	if l.class == 0 {
		return
	}
	c := &s.classes[l.class]
	if (len(c.spare)+1)*int(classSlots[l.class]) <= spareSlots {
		l.size, *c.owner(l.number) = 0, owner{None, uint32(len(c.spare))}
		c.spare = append(c.spare, *l)
	} else {
		s.closeGap(c, l)
	}
	*l = list{}
}

func (s *shard) closeGap(c *class, gap *list) {
	c.blocks--
	if o := *c.owner(uint32(c.blocks)); int(gap.number) != c.blocks {
		var moved *list
		if o.vertex == None {
			moved = &c.spare[o.bucket]
		} else {
			moved = s.listOf(o)
		}
		copy(gap.block(), moved.block())
		moved.first, moved.number, *c.owner(gap.number) = gap.first, gap.number, o
	}
	if c.blocks%len(c.pages[0].owners) == 0 {
		s.pages.Put(c.pages[len(c.pages)-1].slots)
		c.pages = c.pages[:len(c.pages)-1]
	}
}
