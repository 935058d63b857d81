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
	// Paid by the caller alone.
	fixed, perVertex, perEdge, perEdgeOfLargest float64
	// Divided among the workers.
	sharedPerVertex, sharedPerEdge float64
}

var costModels = [...]costModel{
	{mode: Inline, perVertex: 60, perEdge: 8},
	{mode: VertexParallel, fixed: 40_000, perEdge: 1, perEdgeOfLargest: 4, sharedPerVertex: 60, sharedPerEdge: 7},
	{mode: EdgeParallel, fixed: 40_000, perVertex: 20, perEdge: 1, sharedPerVertex: 60, sharedPerEdge: 7},
}

func (m *costModel) predict(w workload, workers int) float64 {
	vertices, edges := float64(w.vertices), float64(w.edges)
	return m.fixed + m.perVertex*vertices + m.perEdge*edges + m.perEdgeOfLargest*float64(w.largest) +
		(m.sharedPerVertex*vertices+m.sharedPerEdge*edges)/float64(workers)
}

func classify(w workload, workers int) Mode {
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
