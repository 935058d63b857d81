package cmd

import (
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/replay"
)

func newReplayCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "replay --config FILE [TOPIC=]PATH...",
		Short: "Run files through the engine, without Kafka",
		Long: `Replay runs files through the same engine as the service, without Kafka, and
writes each version's result to standard output as a line of JSON.

` + filesHelp,
		Example: `  hopstream replay --config fraud.yaml payments.csv.gz > results.jsonl
  hopstream replay --config fraud.yaml fraud.updates=marks.jsonl payments=march.csv
  echo '{"op":"ins_edge","src":"a","dst":"b"}' | hopstream replay --config fraud.yaml -`,
		Args: needFiles,
	}
	configPath := requiredConfigFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		cfg, list, err := a.loadConfigAndFiles(*configPath, args)
		if err != nil {
			return err
		}
		out := command.OutOrStdout()
		options, done := a.fileOptions(command, list, !isTerminal(out))
		totals, err := replay.Run(command.Context(), cfg, list, options, out)
		if done(); err != nil {
			return err
		}
		a.log.Info("replayed", "records", totals.Records, "rejected", totals.Rejected)
		return errIfRejected(totals)
	}
	return command
}
