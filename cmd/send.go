package cmd

import (
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/send"
)

func newSendCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "send --config FILE [TOPIC=]PATH...",
		Short: "Publish files to the input topics",
		Long: `Send publishes files to the input topics, in each input's format and keyed by
source vertex. The topics must exist.

` + filesHelp,
		Example: `  hopstream send --config fraud.yaml payments.csv.gz
  hopstream send --config fraud.yaml fraud.updates=marks.jsonl payments=march.csv`,
		Args: needFiles,
	}
	configPath := requiredConfigFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		cfg, list, err := a.loadConfigAndFiles(*configPath, args)
		if err != nil {
			return err
		}
		sender, err := send.New(command.Context(), cfg)
		if err != nil {
			return err
		}
		defer sender.Close()
		options, done := a.fileOptions(command, list, true)
		totals, err := sender.Files(command.Context(), list, options)
		done()
		a.log.Info("sent", "acknowledged", sender.Acknowledged(), "rejected", totals.Rejected)
		if err != nil {
			return err
		}
		return errIfRejected(totals)
	}
	return command
}
