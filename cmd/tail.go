package cmd

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/tail"
)

func newTailCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "tail --config FILE",
		Short: "Print committed results, alerts or dead letters",
		Long: `Tail prints committed results, or dead letters, as lines of JSON, whatever the
topic's format. It prints alerts as sentences, each with its path. It reads from
the start of the topic to its present end. It joins no consumer group and
commits nothing.`,
		Example: `  hopstream tail --config fraud.yaml | jq -c '.changes[]'
  hopstream tail --config fraud.yaml --alerts --from-end
  hopstream tail --config fraud.yaml --dead-letters --follow`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var options tail.Options
	configPath := requiredConfigFlag(command)
	deadLetters := command.Flags().Bool("dead-letters", false, "print dead letters instead of results")
	alerts := command.Flags().Bool("alerts", false, "print alerts instead of results")
	command.MarkFlagsMutuallyExclusive("alerts", "dead-letters")
	command.Flags().BoolVar(&options.JSON, "json", false, "print alerts as lines of JSON too")
	command.Flags().BoolVarP(&options.Follow, "follow", "f", false, "at the end, wait for more until interrupted")
	command.Flags().BoolVar(&options.FromEnd, "from-end", false, "skip what is there already; implies --follow")
	command.RunE = func(command *cobra.Command, _ []string) error {
		cfg, err := a.loadConfig(*configPath)
		if err != nil {
			return err
		}
		options.Follow = options.Follow || options.FromEnd
		printTopic := tail.PrintResults
		if *deadLetters {
			printTopic = tail.PrintDeadLetters
		} else if *alerts {
			printTopic = tail.PrintAlerts
		}
		err = printTopic(command.Context(), cfg, options, command.OutOrStdout())
		if options.Follow && errors.Is(err, context.Canceled) {
			return nil // the only way that following ends
		}
		return err
	}
	return command
}
