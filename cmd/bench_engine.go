package cmd

import (
	"encoding/json"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/bench"
)

// engineBench holds the flags of "bench engine".
type engineBench struct {
	bench.Options
	algorithm   choice
	graph, save string
	scale       int
	json        bool
}

func newBenchEngineCommand(a *app) *cobra.Command {
	b := &engineBench{algorithm: choice{value: "bfs", among: append(bench.Algorithms(), "all")}}
	command := &cobra.Command{
		Use:   "engine",
		Short: "Run the RisGraph paper's workload on the engine",
		Long: `Engine loads the first 90% of a graph's edges. Then it takes turns inserting the
next edge and deleting the oldest, and measures that. The root is vertex 0, and
an edge's weight is (src + dst) mod 128. Sessions are keyed by source vertex.`,
		Example: `  hopstream bench engine --algorithm sssp --scale 20
  hopstream bench engine --algorithm all --graph soc-Slashdot0902.txt.gz --json`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return b.run(a, command) },
	}
	b.algorithm.addTo(command, "algorithm", "the `analysis` to keep current")
	flags := command.Flags()
	flags.StringVar(&b.graph, "graph", "", "a `file` of little-endian uint64 pairs, or a text edge list")
	flags.IntVar(&b.scale, "scale", 20, "generate a Graph500 graph of 2^`N` vertices, with 16 edges each")
	flags.StringVar(&b.save, "save", "", "write the graph to a `file`, as uint64 pairs")
	flags.IntVar(&b.Sessions, "sessions", 12, "how many sessions share the updates")
	flags.IntVar(&b.Config.Workers, "workers", 0, "how many cores to use (default: all)")
	flags.IntVar(&b.Config.IndexThreshold, "index-threshold", 0, "the most edges in a list without an index (default 8)")
	flags.StringVar(&b.Profile, "cpu-profile", "", "write a CPU profile of the load and the updates to a `file`")
	flags.BoolVar(&b.json, "json", false, "print one JSON object")
	command.MarkFlagsMutuallyExclusive("graph", "scale")
	return command
}

func (b *engineBench) run(a *app, command *cobra.Command) error {
	err := checkRanges(
		flagRange{"scale", b.scale, 1, bench.MaxScale},
		flagRange{"sessions", b.Sessions, 1, bench.MaxSessions},
		flagRange{"workers", b.Config.Workers, 0, 1024},
		flagRange{"index-threshold", b.Config.IndexThreshold, 0, 1024},
	)
	if err != nil {
		return err
	}
	b.Config.Analyses = bench.Analyses(chosen[string](b.algorithm, "all")...)
	edges, err := b.edges(a)
	if err != nil {
		return err
	}
	workload := bench.NewWorkload(edges)
	a.log.Info("measuring", "edges", workload.Edges())
	report, err := bench.Engine(command.Context(), workload, b.Options)
	if err != nil {
		return err
	}
	if report.Reached <= 1 {
		a.log.Warn("vertex 0 reaches nothing at the end, so the figures say little; number a well-connected vertex 0, and shuffle sorted edges")
	}
	if b.json {
		return json.NewEncoder(command.OutOrStdout()).Encode(report)
	}
	return b.print(command.OutOrStdout(), workload.Edges(), report)
}

func (b *engineBench) edges(a *app) (edges []bench.Edge, err error) {
	if b.graph == "" {
		a.log.Info("generating the graph", "scale", b.scale)
		edges = bench.Kronecker(b.scale)
	} else if edges, err = bench.ReadEdges(b.graph); err != nil {
		return nil, err
	}
	if b.save != "" {
		err = bench.WriteEdges(b.save, edges)
	}
	return edges, err
}

func (b *engineBench) print(w io.Writer, edges int, r bench.Report) error {
	_, err := fmt.Fprintf(w, `%s on %d edges, %d sessions
  throughput  %.2f M updates/s
  latency     %.1f ms at the 99.9th percentile
  unsafe      %.1f%% of updates
  load        %.1f s
  memory      %.0f bytes an edge
  reached     %d vertices, whose values sum to %.0f
`, b.algorithm.value, edges, b.Sessions, r.UpdatesPerSecond/1e6, r.P999Millis,
		100*r.UnsafeShare, r.LoadSeconds, r.BytesPerEdge, r.Reached, r.ValueSum)
	return err
}
