package schemas

import (
	"fmt"
	"strings"
)

// An EdgeMapping reads each record of a user's own as one inserted edge. It
// names a field by its dotted path, such as "payer.iban".
type EdgeMapping struct {
	Src, Dst string
	// Weight is optional. Without it every edge weighs 1.
	Weight string
	// Time is optional. Without it an edge has the Kafka timestamp.
	Time string
}

const maxPathDepth = 16

// Validate reports why no record could satisfy the mapping.
func (m *EdgeMapping) Validate() error {
	paths := m.paths()
	for s, path := range paths {
		name := slotNames[s]
		switch {
		case path == "" && (slot(s) == srcSlot || slot(s) == dstSlot):
			return fmt.Errorf("the edge has no %s; name the field that holds it, as in {src: payer, dst: payee}", name)
		case strings.HasPrefix(path, ".") || strings.Contains(path, ".."):
			return fmt.Errorf("the %s path %s has an empty step; write it like payer.iban", name, quote(path))
		case strings.Count(path, ".") >= maxPathDepth:
			return fmt.Errorf("the %s path has more than %d steps; map a shallower field", name, maxPathDepth)
		}
		for earlier, other := range paths[:s] {
			if path != "" && other != "" && overlap(path, other) {
				return fmt.Errorf("%s (%s) and %s (%s) overlap; give each a field of its own",
					slotNames[earlier], quote(other), name, quote(path))
			}
		}
	}
	return nil
}

// overlap reports whether two paths are equal, or one leads through the other.
func overlap(a, b string) bool {
	return strings.HasPrefix(a+".", b+".") || strings.HasPrefix(b+".", a+".")
}

func (m *EdgeMapping) paths() [slots]string {
	return [slots]string{srcSlot: m.Src, dstSlot: m.Dst, weightSlot: m.Weight, timeSlot: m.Time}
}

// A slot is a part of an update that a record's field can fill.
type slot int8

const (
	opSlot slot = iota
	srcSlot
	dstSlot
	weightSlot
	vertexSlot
	setSlot
	scoreSlot
	timeSlot
	updatesSlot
	slots // how many there are
)

// slotNames are also the fields of a native update.
var slotNames = [slots]string{"op", "src", "dst", "weight", "vertex", "set", "score", "time", "updates"}

// A layout says where an input's records keep the parts of an update.
type layout struct {
	native bool
	paths  [slots]string // empty for a slot that is not read
	root   pathNode      // the paths as a tree
}

// A pathNode is a field that fills a slot or, if it has children, leads to some.
type pathNode struct {
	name     string
	avroName string
	slot     slot
	children []*pathNode
}

var nativeLayout = buildLayout(slotNames, true)

// newLayout returns the layout of a mapping, or of native updates for nil.
func newLayout(edge *EdgeMapping) (*layout, error) {
	if edge == nil {
		return nativeLayout, nil
	}
	if err := edge.Validate(); err != nil {
		return nil, err
	}
	return buildLayout(edge.paths(), false), nil
}

func buildLayout(paths [slots]string, native bool) *layout {
	l := &layout{native: native, paths: paths}
	for s, path := range paths {
		if path != "" {
			l.root.add(path).slot = slot(s)
		}
	}
	return l
}

// add makes the nodes along a path, and returns the last.
func (n *pathNode) add(path string) *pathNode {
	for name := range strings.SplitSeq(path, ".") {
		child := n.child([]byte(name))
		if child == nil {
			child = &pathNode{name: name, avroName: avroName(name)}
			n.children = append(n.children, child)
		}
		n = child
	}
	return n
}

func (n *pathNode) child(name []byte) *pathNode {
	for _, child := range n.children {
		if child.name == string(name) {
			return child
		}
	}
	return nil
}

func (n *pathNode) isLeaf() bool { return n.children == nil }
