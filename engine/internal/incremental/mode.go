package incremental

// A Mode is a way to work through a frontier.
type Mode uint8

// The modes.
const (
	Hybrid         Mode = iota // whichever of the others suits each frontier
	Inline                     // on the calling goroutine
	VertexParallel             // workers share the vertices
	EdgeParallel               // workers share the edges, even those of one vertex
	Pull                       // workers share all vertices, which look for the frontier
)

// A workload is the size of a frontier.
type workload struct{ vertices, edges, largest int }

func (w *workload) add(degree int) {
	w.vertices++
	w.edges += degree
	w.largest = max(w.largest, degree)
}

// A costModel predicts a mode's time in nanoseconds, as a linear function of
// the workload. The classifier picks the mode with the lowest.
type costModel struct {
	mode Mode
	// More workers shorten only the last two.
	fixed, perEdgeOfLargest, perVertex, perEdge float64
}

// costModels are what `make fit` prints.
var costModels = [...]costModel{
	{mode: Inline, fixed: 1403, perEdgeOfLargest: 0.0, perVertex: 341, perEdge: 30.7},
	{mode: VertexParallel, fixed: 1928, perEdgeOfLargest: 0.9, perVertex: 420, perEdge: 59.4},
	{mode: EdgeParallel, fixed: 2050, perEdgeOfLargest: 0.0, perVertex: 478, perEdge: 54.0},
}

func (m *costModel) features(w workload, workers int) [4]float64 {
	share, largest := 1/float64(workers), 0
	switch m.mode {
	case Inline:
		share = 1
	case VertexParallel:
		largest = w.largest // which one worker must do alone
	}
	return [...]float64{1, float64(largest), share * float64(w.vertices), share * float64(w.edges)}
}

func (m *costModel) predict(w workload, workers int) float64 {
	f := m.features(w, workers)
	return m.fixed*f[0] + m.perEdgeOfLargest*f[1] + m.perVertex*f[2] + m.perEdge*f[3]
}

func classify(w workload, workers int) Mode {
	const tooFewToAsk = 256
	if workers == 1 || w.edges < tooFewToAsk {
		return Inline
	}
	best, lowest := Inline, costModels[0].predict(w, workers)
	for i := 1; i < len(costModels); i++ {
		if cost := costModels[i].predict(w, workers); cost < lowest {
			best, lowest = costModels[i].mode, cost
		}
	}
	return best
}

func (a *Analysis) pushMode(w workload) Mode {
	if a.Mode != Hybrid {
		return a.Mode
	}
	return classify(w, a.Workers.Size())
}

// worthPulling holds when pushing would touch so much of the graph that a pass
// over all of it costs no more than a constant factor, and usually less.
func (a *Analysis) worthPulling(w workload) bool {
	if a.Mode != Hybrid {
		return a.Mode == Pull
	}
	const share = 4
	if w.edges <= waveEdges {
		return false
	}
	a.Graph.SettleAll()
	return share*w.edges > int(a.limit)+a.Graph.Edges()*len(a.Directions)
}
