package ingest

import (
	"strings"
)

// A pathNode is a field that fills a slot, or that leads to some if it is an object.
type pathNode struct {
	name     string
	avroName string
	slot     slot
	children []*pathNode
}

// with adds a path to a tree, which may be nil. The empty path is the root.
func (n *pathNode) with(path string, s slot) (root *pathNode) {
	if n == nil {
		n = &pathNode{slot: noSlot}
	}
	root = n
	for name := range strings.SplitSeq(path, ".") {
		if path == "" {
			break
		}
		child := n.child([]byte(name))
		if child == nil {
			child = &pathNode{name: name, avroName: avroName(name), slot: noSlot}
			n.children = append(n.children, child)
		}
		n = child
	}
	n.slot = s
	return root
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
