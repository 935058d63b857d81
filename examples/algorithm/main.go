// Algorithm is hopstream with one more algorithm, which a configuration names as "taint".
//
//	go build -o my-hopstream ./examples/algorithm
package main

import (
	"os"

	"github.com/hopstream/hopstream/cmd"
	"github.com/hopstream/hopstream/engine/algorithm"
)

func main() { os.Exit(cmd.Execute(cmd.WithAlgorithm("taint", taint{}))) }

// taint is a root's score, halved at every hop.
type taint struct{}

func (taint) InitVal(v algorithm.Vertex) float64 {
	if v.Root {
		return max(v.Score, 0)
	}
	return 0
}

func (taint) GenNext(_, value float64) float64   { return value / 2 }
func (taint) NeedUpd(current, next float64) bool { return next > current }
func (taint) Unreached() float64                 { return 0 }
