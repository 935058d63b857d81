package cmd

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/engine/algorithm"
	"github.com/hopstream/hopstream/internal/bench/pipeline"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/schemas"
)

const both = "both"

// pipelineBench holds the flags of "bench pipeline".
type pipelineBench struct {
	pipeline.Options
	algorithm, format, emit choice
	json                    bool
}

func newBenchPipelineCommand(a *app) *cobra.Command {
	b := &pipelineBench{
		algorithm: choice{value: "bfs", among: algorithm.Names()},
		format:    choice{value: both, among: []string{string(schemas.Avro), string(schemas.JSON), both}},
		emit:      choice{value: both, among: []string{string(config.EmitAll), string(config.EmitChanges), both}},
	}
	command := &cobra.Command{
		Use:   "pipeline",
		Short: "Measure the service beside a bare transactional copy loop",
		Long: `Pipeline runs the real service as a process of its own, on 12 partitions of
payments with text ids, with fsync and transactions on. In the same way it runs
a transactional copy loop that does no analysis, which is the limit.

For each it builds the graph, measures the throughput on a backlog, and then the
latency at a fixed rate: from when a payment was due to be sent until a
read-committed reader has its result. It makes topics and groups whose names
start with hopstream-bench-, and deletes them. The WAL goes to TMPDIR.`,
		Example: `  hopstream bench pipeline
  hopstream bench pipeline --brokers localhost:9092 --format avro --json`,
		Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error { return b.run(a, command) },
	}
	b.algorithm.addTo(command, "algorithm", "the `analysis` to keep current")
	b.format.addTo(command, "format", "the `format` of input and output")
	b.emit.addTo(command, "emit", "which `versions` get a result")
	flags := command.Flags()
	flags.StringSliceVar(&b.Brokers, "brokers", nil, "the `addresses` of a Kafka cluster (default: an embedded broker)")
	flags.IntVar(&b.Edges, "edges", 1_000_000, "how many edges the graph has before anything is timed")
	flags.IntVar(&b.Backlog, "backlog", 2_000_000, "how many records the throughput is measured on")
	flags.IntVar(&b.Rate, "rate", 50_000, "records a second while the latency is measured")
	flags.DurationVar(&b.Duration, "duration", 10*time.Second, "how long the latency is measured")
	flags.IntVar(&b.Rounds, "rounds", 1, "measure so often, by turns, and print the medians")
	flags.BoolVar(&b.Screening, "screening", false, "also measure with case folding, a scale, times, a window and alerts")
	flags.IntVar(&b.Queries, "queries", 0, "also measure under this many HTTP queries a second")
	flags.StringVar(&b.Profiles, "cpu-profiles", "", "write a CPU profile of each service on its backlog to this `folder`")
	flags.BoolVar(&b.json, "json", false, "print a JSON array")
	return command
}

func (b *pipelineBench) run(a *app, command *cobra.Command) (err error) {
	err = checkRanges(
		flagRange{"edges", b.Edges, 1, 100_000_000},
		flagRange{"backlog", b.Backlog, 1, 100_000_000},
		flagRange{"queries", b.Queries, 0, 100_000},
		flagRange{"rounds", b.Rounds, 1, 100},
		flagRange{"rate", b.Rate, 1, 1_000_000},
	)
	if err != nil {
		return err
	}
	if b.Duration < time.Second || b.Duration > 5*time.Minute {
		return usageErrorf("--duration is %v; give one from 1s to 5m", b.Duration)
	}
	if b.Binary, err = os.Executable(); err != nil {
		return err
	}
	b.Algorithm, b.Formats, b.Emits = b.algorithm.value, chosen[schemas.Format](b.format, both), chosen[config.Emit](b.emit, both)
	measured, err := pipeline.Run(command.Context(), b.Options, a.log)
	if err != nil {
		return err
	}
	if b.json {
		return json.NewEncoder(command.OutOrStdout()).Encode(measured)
	}
	return printMeasurements(command.OutOrStdout(), measured)
}

func printMeasurements(w io.Writer, measured []pipeline.Measurement) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	fmt.Fprintln(columns, "format\tsubject\trecords/s\tof copy\tof plain\tp50 ms\tp99 ms\t")
	for _, m := range measured {
		var ofPlain string
		if m.ShareOfPlain > 0 {
			ofPlain = fmt.Sprintf("%.0f%%", 100*m.ShareOfPlain)
		}
		fmt.Fprintf(columns, "%s\t%s\t%.0f\t%.0f%%\t%s\t%.1f\t%.1f\t\n",
			m.Format, m.Subject, m.RecordsPerSecond, 100*m.ShareOfCopy, ofPlain, m.P50Millis, m.P99Millis)
	}
	return columns.Flush()
}

// newCopyLoopCommand is what "bench pipeline" starts for the copy loop.
func newCopyLoopCommand() *cobra.Command {
	command := &cobra.Command{Use: "copy-loop NAME", Hidden: true, Args: cobra.ExactArgs(1)}
	brokers := command.Flags().StringSlice("brokers", nil, "the `addresses` of a Kafka cluster")
	cobra.CheckErr(command.MarkFlagRequired("brokers"))
	command.RunE = func(command *cobra.Command, args []string) error {
		return pipeline.CopyLoop(command.Context(), *brokers, args[0])
	}
	return command
}
