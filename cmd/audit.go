package cmd

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/audit"
)

func newAuditCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "audit --config FILE",
		Short: "Check a deployment from its topics alone",
		Long: `Audit checks that each input record has exactly one outcome, that each
partition's records took effect in order, that versions have no gaps, and that
the results fold to the values of a computation from scratch.

It reads what was committed when it began, so the deployment may be running. It
writes nothing and joins no group. It lists what the topics did not allow it to
check. The exit status is 1 if it finds anything wrong.`,
		Example: `  hopstream audit --config fraud.yaml
  hopstream audit --config fraud.yaml --every 1 --json`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	var options audit.Options
	configPath, flags := requiredConfigFlag(command), command.Flags()
	flags.IntVar(&options.Every, "every", 0, "compute from scratch every `n` versions (default: half the graph's size)")
	flags.BoolVar(&options.LateStart, "late-start", false, "excuse each partition's records before its first result")
	asJSON := flags.Bool("json", false, "print a JSON object")
	command.RunE = func(command *cobra.Command, _ []string) error {
		if err := checkRanges(flagRange{"every", options.Every, 0, math.MaxInt32}); err != nil {
			return err
		}
		cfg, err := a.loadConfig(*configPath)
		if err != nil {
			return err
		}
		done := func() {}
		options.Progress = func(total int) (add func(int)) {
			add, done = a.countProgress("auditing", total)
			return add
		}
		report, err := audit.Run(command.Context(), cfg, options)
		if done(); err != nil {
			return err
		}
		if *asJSON {
			err = json.NewEncoder(command.OutOrStdout()).Encode(report)
		} else {
			err = report.Print(command.OutOrStdout())
		}
		if err != nil || len(report.Findings) == 0 {
			return err
		}
		first := report.Findings[0]
		return fmt.Errorf("the audit of %s failed, first at %v: %s", cfg.Name, first.Place, first.Message)
	}
	return command
}
