package cmd

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/printable"
	"github.com/hopstream/hopstream/internal/resend"
	"github.com/hopstream/hopstream/internal/tail"
)

func newResendCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "resend --config FILE --from TOPIC --to TOPIC",
		Short: "Send dead letters again, once the mapping is fixed",
		Long: `Resend publishes the dead letters of one topic to an input, with their original
keys, values and headers. Restart the service with the corrected mapping first.

Each dead letter is sent once, however often resend is run or interrupted. One
that is still bad comes back as a new dead letter. If all are, nothing is sent.

--to may be the topic they came from, but every other reader of that topic then
sees them twice. If it has any, add an input of its own with the same mapping.`,
		Example: `  hopstream resend --config fraud.yaml --from payments --to payments.retry --dry-run
  hopstream resend --config fraud.yaml --from fraud.updates --to fraud.updates`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	options := resend.Options{Incomplete: a.reportIncomplete}
	configPath := requiredConfigFlag(command)
	command.Flags().StringVar(&options.From, "from", "", "the `topic` whose dead letters to send")
	to := command.Flags().String("to", "", "the input `topic` to send them to")
	command.Flags().BoolVar(&options.DryRun, "dry-run", false, "only count what the configuration now makes of them")
	cobra.CheckErr(command.MarkFlagRequired("from"))
	cobra.CheckErr(command.MarkFlagRequired("to"))
	command.RunE = func(command *cobra.Command, _ []string) error {
		cfg, err := a.loadConfig(*configPath)
		if err != nil {
			return err
		}
		for _, topic := range []string{options.From, *to} {
			if _, ok := cfg.Input(topic); !ok {
				return usageErrorf("no input has the topic %q; use one of: %s", topic, strings.Join(cfg.InputTopics(), ", "))
			}
		}
		if options.To, _ = cfg.Input(*to); cfg.Window > 0 && options.To.Edge != nil && options.To.Edge.Time.Field == nil {
			a.warnLoudly(*to + " maps no time, so the window will count these edges from now")
		}
		summary, err := resend.Run(command.Context(), cfg, options)
		if err != nil && summary.Sent == 0 {
			return err
		}
		if printResent(command.OutOrStdout(), options, summary); err != nil {
			return err
		}
		return errIfRejected(files.Totals{Records: summary.Fixed + summary.StillBad + summary.Incomplete, Rejected: summary.StillBad + summary.Incomplete})
	}
	return command
}

func (a *app) reportIncomplete(letter *tail.DeadLetter) {
	a.log.Warn("a dead letter had no room for its whole record; send that from its topic yourself",
		"topic", letter.Source.Topic, "partition", letter.Source.Partition, "offset", letter.Source.Offset, "omitted", letter.Omitted)
}

func printResent(w io.Writer, options resend.Options, s resend.Summary) {
	fmt.Fprintf(w, "new dead letters of %s: %d now accepted, %d still rejected, %d incomplete\n", options.From, s.Fixed, s.StillBad, s.Incomplete)
	if s.Example != nil {
		fmt.Fprintf(w, "the first that is still rejected: %s\n", printable.Line(s.Example.Error(), maxLineBytes))
	}
	fmt.Fprintf(w, "sent to %s: %d\n", options.To.Topic, s.Sent)
}
