package vertices

import "strings"

// marks says which sets each vertex is in. No operation but a vertex's deletion
// depends on how many those are.
type marks struct {
	byMember map[member]mark
	sets     map[uint32][]string
}

type member struct {
	id  uint32
	set string
}

type mark struct {
	score float64
	index int // in the vertex's sets
}

// Score returns the score of a vertex in a set, if it is a member.
func (m *marks) Score(id uint32, set string) (score float64, marked bool) {
	mark, marked := m.byMember[member{id, set}]
	return mark.score, marked
}

// IsMarked reports whether a vertex is in any set.
func (m *marks) IsMarked(id uint32) bool { return len(m.sets[id]) > 0 }

// Mark puts a vertex in a set, and reports whether that changed anything.
func (m *marks) Mark(id uint32, set string, score float64) bool {
	old, marked := m.byMember[member{id, set}]
	if !marked {
		old.index = len(m.sets[id])
		m.sets[id] = append(m.sets[id], strings.Clone(set))
	}
	m.byMember[member{id, m.sets[id][old.index]}] = mark{score, old.index}
	return !marked || old.score != score
}

// Unmark takes a vertex out of a set, and reports whether it was a member.
func (m *marks) Unmark(id uint32, set string) bool {
	old, marked := m.byMember[member{id, set}]
	if !marked {
		return false
	}
	sets := m.sets[id]
	last := member{id, sets[len(sets)-1]}
	sets[old.index], m.byMember[last] = last.set, mark{m.byMember[last].score, old.index}
	delete(m.byMember, member{id, set})
	if m.sets[id] = sets[:len(sets)-1]; len(sets) == 1 {
		delete(m.sets, id)
	}
	return true
}

func (m *marks) unmarkAll(id uint32) {
	for _, set := range m.sets[id] {
		delete(m.byMember, member{id, set})
	}
	delete(m.sets, id)
}
