package graph

import "github.com/hopstream/hopstream/engine/internal/slab"

// A class holds a shard's blocks of one size, packed with no gaps: the last
// block moves into the place of one that is released. So memory follows the
// graph's present size, whatever shapes it had before.
type class struct {
	slots    int
	capacity int // the most edges that a block holds
	indexed  bool
	pages    []*[slab.PageLen]Edge
	owners   []owner // of each block, in order
}

// An owner names the list that a block belongs to.
type owner struct{ vertex, bucket uint32 }

var classSlots = [...]int{
	0, 2, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 372, 512, 682, 1024, 1365, 2048, slab.PageLen,
}

const (
	classCount = uint8(len(classSlots))
	hubClass   = 0xff
)

func sizeClasses(indexThreshold int) (classes [classCount]class) {
	for i, slots := range classSlots {
		classes[i] = class{slots: slots, capacity: slots}
		if slots > indexThreshold {
			// Linear probing slows down sharply in a fuller block.
			classes[i].indexed, classes[i].capacity = true, slots*4/5
		}
	}
	return classes
}

func (c *class) perPage() int { return slab.PageLen / c.slots }

func (s *shard) block(l list) []Edge {
	if l.class == 0 {
		return nil
	}
	c := &s.classes[l.class]
	return c.pages[l.at>>slab.PageBits][l.at%slab.PageLen:][:c.slots]
}

func (s *shard) listOf(o owner) *list {
	l := s.side.lists.At(o.vertex)
	if l.class == hubClass {
		return &s.hubs[l.at].buckets[o.bucket]
	}
	return l
}

// allocate returns an empty list in the smallest block with room enough. The
// block is not cleared.
func (s *shard) allocate(o owner, room int) list {
	if room == 0 {
		return list{}
	}
	number := uint8(1)
	for s.classes[number].capacity < room {
		number++
	}
	c := &s.classes[number]
	page, place := len(c.owners)/c.perPage(), len(c.owners)%c.perPage()
	if page == len(c.pages) {
		c.pages = append(c.pages, s.pages.Get())
	}
	c.owners = append(c.owners, o)
	return list{at: uint32(page*slab.PageLen + place*c.slots), class: number}
}

func (s *shard) release(l list) {
	if l.class == 0 {
		return
	}
	c := &s.classes[l.class]
	gap := int(l.at>>slab.PageBits)*c.perPage() + int(l.at%slab.PageLen)/c.slots
	last := len(c.owners) - 1
	if gap != last {
		moved := s.listOf(c.owners[last])
		copy(s.block(l), s.block(*moved))
		moved.at, c.owners[gap] = l.at, c.owners[last]
	}
	c.owners = c.owners[:last]
	if last%c.perPage() == 0 {
		s.pages.Put(c.pages[len(c.pages)-1])
		c.pages = c.pages[:len(c.pages)-1]
	}
}
