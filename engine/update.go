package engine

import (
	"errors"
	"fmt"
	"math"
	"unicode/utf8"
)

// MaxIDBytes is the longest vertex id or set name.
const MaxIDBytes = 1024

// Op is the kind of an Update.
type Op uint8

// The kinds of update, and the fields that each reads.
const (
	InsEdge   Op = iota + 1 // Src, Dst, Weight
	DelEdge                 // Src, Dst, Weight
	InsVertex               // Vertex
	DelVertex               // Vertex; its edges and marks go with it
	Mark                    // Vertex, Set, Score
	Unmark                  // Vertex, Set
	Txn                     // Updates, applied as one version
	Expire                  // Watermark; removes the edges that have left the window
)

var opNames = [...]string{
	InsEdge: "ins_edge", DelEdge: "del_edge", InsVertex: "ins_vertex", DelVertex: "del_vertex",
	Mark: "mark", Unmark: "unmark", Txn: "txn", Expire: "expire",
}

// String returns the op's name in records, such as "ins_edge".
func (o Op) String() string {
	if o < InsEdge || o > Expire {
		return fmt.Sprintf("op(%d)", o)
	}
	return opNames[o]
}

// An Update is one change to the graph, and becomes one version. A valid
// update never fails: deleting what is not there is a no-op.
type Update struct {
	Op Op
	// Dated says that a DelEdge has the Time of its edge. Outside the window it then
	// does nothing, as that edge has expired, and an equal one is another payment.
	Dated    bool
	Src, Dst string
	Weight   float64
	Vertex   string
	Set      string
	Score    float64
	Updates  []Update
	// Time is when the update happened, in Unix milliseconds. An inserted edge
	// leaves the window by it.
	Time int64
	// Watermark raises the graph's watermark before the update is applied. It is
	// for replaying a log, which takes it from the update's receipt.
	Watermark int64
}

// What Validate finds wrong, for errors.Is.
var (
	ErrInvalidOp     = errors.New("invalid op")
	ErrInvalidID     = errors.New("invalid id")
	ErrInvalidNumber = errors.New("invalid number")
)

// Validate reports why the update cannot be applied to any graph.
func (u *Update) Validate() error {
	switch u.Op {
	case InsEdge, DelEdge:
		return firstError(checkID("src", u.Src), checkID("dst", u.Dst), checkWeight(u.Weight))
	case InsVertex, DelVertex:
		return checkID("vertex", u.Vertex)
	case Mark:
		return firstError(checkID("vertex", u.Vertex), checkID("set", u.Set), checkScore(u.Score))
	case Unmark:
		return firstError(checkID("vertex", u.Vertex), checkID("set", u.Set))
	case Txn:
		return checkTxn(u.Updates)
	case Expire:
		return nil
	}
	return fmt.Errorf("%w: %v is not an update", ErrInvalidOp, u.Op)
}

func checkTxn(updates []Update) error {
	for i := range updates {
		if updates[i].Op == Txn {
			return fmt.Errorf("updates[%d]: %w: a txn does not nest; list its updates in the outer one", i, ErrInvalidOp)
		}
		if err := updates[i].Validate(); err != nil {
			return fmt.Errorf("updates[%d]: %w", i, err)
		}
	}
	return nil
}

func checkID(field, id string) error {
	switch {
	case id == "":
		return fmt.Errorf("%w: %s is empty; give it at least one character", ErrInvalidID, field)
	case len(id) > MaxIDBytes:
		return fmt.Errorf("%w: %s has %d bytes; shorten it to %d", ErrInvalidID, field, len(id), MaxIDBytes)
	case !utf8.ValidString(id):
		return fmt.Errorf("%w: %s is not UTF-8 text; convert it, or write bytes as hex", ErrInvalidID, field)
	}
	return nil
}

func checkWeight(weight float64) error {
	if weight >= 0 && weight <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("%w: weight is %v; it must be finite, and 0 or more", ErrInvalidNumber, weight)
}

func checkScore(score float64) error {
	if math.Abs(score) <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("%w: score is %v; it must be finite", ErrInvalidNumber, score)
}

func firstError(errs ...error) error {
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
