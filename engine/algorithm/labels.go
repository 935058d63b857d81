package algorithm

import "math"

// Reach finds the vertices that have a path from a root.
type Reach struct{}

// InitVal gives a root 1.
func (a Reach) InitVal(v Vertex) float64 { return ifRoot(v, 1, a.Unreached()) }

// GenNext passes the 1 on.
func (Reach) GenNext(_, value float64) float64 { return value }

// NeedUpd prefers being reached.
func (Reach) NeedUpd(current, next float64) bool { return next > current }

// Unreached is 0.
func (Reach) Unreached() float64 { return 0 }

// MaxLabel finds the highest score among the roots that reach a vertex.
type MaxLabel struct{}

// InitVal gives a root its score.
func (a MaxLabel) InitVal(v Vertex) float64 { return ifRoot(v, v.Score, a.Unreached()) }

// GenNext passes the score on.
func (MaxLabel) GenNext(_, value float64) float64 { return value }

// NeedUpd prefers the higher score.
func (MaxLabel) NeedUpd(current, next float64) bool { return next > current }

// Unreached is minus infinity.
func (MaxLabel) Unreached() float64 { return math.Inf(-1) }

// MinLabel finds the lowest score among the roots that reach a vertex.
type MinLabel struct{}

// InitVal gives a root its score.
func (a MinLabel) InitVal(v Vertex) float64 { return ifRoot(v, v.Score, a.Unreached()) }

// GenNext passes the score on.
func (MinLabel) GenNext(_, value float64) float64 { return value }

// NeedUpd prefers the lower score.
func (MinLabel) NeedUpd(current, next float64) bool { return next < current }

// Unreached is infinity.
func (MinLabel) Unreached() float64 { return math.Inf(1) }
