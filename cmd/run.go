package cmd

import (
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/pipeline"
)

func newRunCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "run --config FILE",
		Short: "Run the service",
		Long: `Run reads the input topics, keeps the analyses current, and writes each
record's result or dead letter to Kafka exactly once. Read them with
isolation.level=read_committed.

Of the processes that share a name, one does the work and the others stand by.
Each needs a data_dir of its own. After a crash, start it again: nothing is lost
or repeated. SIGTERM or SIGINT commits what has been computed, leaves the group
and exits with status 0.`,
		Example:           `  hopstream run --config fraud.yaml`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	configPath := requiredConfigFlag(command)
	command.RunE = func(command *cobra.Command, _ []string) error {
		cfg, err := a.loadConfig(*configPath)
		if err != nil {
			return err
		}
		return pipeline.Run(command.Context(), cfg, a.log, pipeline.Options{ConfigPath: *configPath})
	}
	return command
}
