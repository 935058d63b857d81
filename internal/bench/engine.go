package bench

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/hopstream/hopstream/engine"
	"github.com/hopstream/hopstream/engine/algorithm"
)

// MaxSessions is the most sessions that a run can have.
const MaxSessions = 4096

// Options describe a run of the engine benchmark.
type Options struct {
	// Config is the engine's. Its first analysis gives Reached and ValueSum.
	Config   engine.Config
	Sessions int
	// Profile, if set, is the path of a CPU profile to write.
	Profile string
}

// A Report is the outcome of a run.
type Report struct {
	UpdatesPerSecond float64 `json:"updates_per_second"`
	P999Millis       float64 `json:"p999_ms"`
	UnsafeShare      float64 `json:"unsafe_share"`
	LoadSeconds      float64 `json:"load_seconds"`
	BytesPerEdge     float64 `json:"bytes_per_edge"`
	Reached          int     `json:"reached"`
	ValueSum         float64 `json:"value_sum"`
}

// Engine runs the paper's workload on a graph, with the scheduler, the history
// store and the change lists on.
func Engine(ctx context.Context, w *Workload, options Options) (Report, error) {
	if w.loadedEdges == 0 {
		return Report{}, errors.New("the graph has fewer than 2 edges; give it more")
	}
	stopProfile, err := startProfile(options.Profile)
	if err != nil {
		return Report{}, err
	}
	defer stopProfile()
	var report Report
	input := settleMemory()
	start := time.Now()
	g, err := load(w, options.Config)
	if err != nil {
		return Report{}, err
	}
	defer g.Close()
	report.LoadSeconds = time.Since(start).Seconds()

	peakOfLoad, before := peakResidentBytes(), settleMemory()
	s, err := newStream(g, w, options.Sessions)
	if err != nil {
		return Report{}, err
	}
	prepared := settleMemory() - before // the batches are input too
	if err := s.run(ctx, &report); err != nil {
		return Report{}, err
	}
	peak := max(peakOfLoad, peakResidentBytes()-prepared)
	report.BytesPerEdge = float64(peak-input) / float64(w.loadedEdges)
	return report, summarize(g, options.Config.Analyses[0].Name, w.names, &report)
}

// Algorithms lists those that the paper measures.
func Algorithms() []string { return []string{"bfs", "sssp", "sswp", "wcc"} }

// Analyses returns an analysis from the root for each built-in algorithm named.
func Analyses(names ...string) (analyses []engine.Analysis) {
	for _, name := range names {
		analysis := engine.Analysis{Name: name}
		if analysis.Algorithm, _ = algorithm.ByName(name); analysis.Algorithm != (algorithm.WCC{}) {
			analysis.Roots = rootSet
		}
		analyses = append(analyses, analysis)
	}
	return analyses
}

func load(w *Workload, config engine.Config) (*engine.Graph, error) {
	loader, err := engine.NewLoader(config)
	if err != nil {
		return nil, err
	}
	defer loader.Close()
	if err := loader.Load([]engine.Update{{Op: engine.Mark, Vertex: root, Set: rootSet}}); err != nil {
		return nil, err
	}
	if err := loader.LoadGraph(w.names[:w.loadedVertices], w.edges[:w.loadedEdges]); err != nil {
		return nil, err
	}
	return loader.Finish(), nil
}

// summarize reads the final values, for comparing with another program's.
func summarize(g *engine.Graph, analysis string, vertices []string, report *Report) error {
	reader := g.NewReader()
	defer reader.Close()
	for _, vertex := range vertices {
		value, err := reader.Value(g.Version(), analysis, vertex)
		if err != nil {
			return err
		}
		// The root is the oldest vertex, so its component bears its name.
		if value.Valid && (value.Label == "" || value.Label == root) {
			report.Reached++
		}
		if !math.IsInf(value.Number, 0) {
			report.ValueSum += value.Number
		}
	}
	return nil
}
