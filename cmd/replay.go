package cmd

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/replay"
)

func newReplayCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "replay --config FILE [TOPIC=]PATH...",
		Short: "Run files through the engine, without Kafka",
		Long: `Replay runs files through the same engine as the service, without Kafka, and
writes each version's result to standard output as a line of JSON. At the end
it shows the first alerts on standard error. With --alerts, standard output has
every alert in place of the results.

` + filesHelp,
		Example: `  hopstream replay --config fraud.yaml payments.csv.gz > results.jsonl
  hopstream replay --config fraud.yaml --alerts watchlist=ofac.txt payments=march.csv
  hopstream replay --config fraud.yaml fraud.updates=marks.jsonl payments=march.csv
  echo '{"op":"ins_edge","src":"a","dst":"b"}' | hopstream replay --config fraud.yaml -`,
		Args: needFiles,
	}
	configPath := requiredConfigFlag(command)
	alerts := command.Flags().Bool("alerts", false, "print alerts instead of results, as sentences")
	asJSON := command.Flags().Bool("json", false, "print alerts as lines of JSON too")
	command.RunE = func(command *cobra.Command, args []string) error {
		cfg, list, err := a.loadConfigAndFiles(*configPath, args)
		if err != nil {
			return err
		}
		out := command.OutOrStdout()
		options, done := a.fileOptions(command, list, !isTerminal(out))
		printer := replay.NewPrinter(cfg, replayContent(*alerts, *asJSON), out)
		totals, err := replay.Run(command.Context(), cfg, list, options, printer)
		if done(); err != nil {
			return err
		}
		if !*alerts {
			a.showSamples(printer)
		}
		if printer.Late > 0 {
			a.log.Warn("some edges were outside the window already, and had no effect; give files in the order of time, or widen the window", "records", printer.Late)
		}
		a.log.Info("replayed", "records", totals.Records, "rejected", totals.Rejected, "alerts_raised", printer.Raised, "alerts_cleared", printer.Cleared)
		return errIfRejected(totals)
	}
	return command
}

func replayContent(alerts, asJSON bool) replay.Content {
	switch {
	case !alerts:
		return replay.Results
	case asJSON:
		return replay.AlertsAsJSON
	}
	return replay.AlertsAsText
}

func (a *app) showSamples(printer *replay.Printer) {
	if a.logsJSON() {
		return
	}
	for _, line := range printer.Samples {
		fmt.Fprintln(a.stderr, line)
	}
	if more := printer.Raised + printer.Cleared - int64(len(printer.Samples)); more > 0 {
		fmt.Fprintf(a.stderr, "--alerts prints every alert, %d more than these\n", more)
	}
}
