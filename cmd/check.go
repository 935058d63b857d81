package cmd

import (
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/check"
)

const maxCheckedRecords = 1_000_000_000

func newCheckCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "check --config FILE [[TOPIC=]PATH...]",
		Short: "Try a configuration, and show how the first real records map",
		Long: `Check is a dry run. It reads the configuration, connects to Kafka and the schema
registry, looks up each input topic, and shows what its first records would
become. It joins no group and writes nothing.

Given files, it shows their first records instead, and connects to nothing.

It fails if anything cannot be reached, or if every record of an input is rejected.`,
		Example: `  hopstream check --config fraud.yaml
  hopstream check --config fraud.yaml payments=march.csv watchlist=ofac.txt`,
	}
	configPath := requiredConfigFlag(command)
	records := command.Flags().Int("records", 100, "how many records of each input to decode")
	command.RunE = func(command *cobra.Command, args []string) error {
		if err := checkRanges(flagRange{"records", *records, 1, maxCheckedRecords}); err != nil {
			return err
		}
		cfg, list, err := a.loadConfigAndFiles(*configPath, args)
		if err != nil {
			return err
		}
		if len(list) > 0 {
			return check.Files(command.Context(), list, command.InOrStdin(), *records, command.OutOrStdout())
		}
		return check.Cluster(command.Context(), cfg, *records, command.OutOrStdout())
	}
	return command
}
