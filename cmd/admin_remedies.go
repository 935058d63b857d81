package cmd

import (
	"context"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/admin"
)

func newAcceptGapCommand(a *app) *cobra.Command {
	return a.adminCommand(destructive(&cobra.Command{
		Use:   "accept-gap --config FILE [--confirm NAME]",
		Short: "Go on without input that is lost",
		Long: `Accept-gap lets a deployment go on after input was deleted unread or truncated,
or an input or the results topic was created again. The graph and the versions
are kept. What the lost records would have done is missing from them for good.

Without --confirm it lists the gaps, and changes nothing.`,
		Example: `  hopstream admin accept-gap --config fraud.yaml
  hopstream admin accept-gap --config fraud.yaml --confirm fraud`,
	}), func(ctx context.Context, c adminCall) error {
		return c.whileStopped(ctx, func(d *admin.Deployment) error { return acceptGaps(ctx, c, d) })
	})
}

func acceptGaps(ctx context.Context, c adminCall, d *admin.Deployment) error {
	find := d.Gaps
	if c.confirmed {
		find = d.AcceptGaps
	}
	switch gaps, err := find(ctx); {
	case err != nil:
		return err
	case len(gaps) == 0:
		c.print("There is no gap.")
	case !c.confirmed:
		c.print(gaps...)
		return c.errUnconfirmed()
	default:
		c.print(append(gaps, "Accepted. Start the members again.")...)
	}
	return nil
}

func newResetCommand(a *app) *cobra.Command {
	command := destructive(&cobra.Command{
		Use:   "reset --config FILE [--local] [--confirm NAME]",
		Short: "Delete a deployment's graph and results",
		Long: `Reset deletes the consumer group, and empties the deployment's own topics by
creating them again with the same settings. The inputs are not touched. Each
member empties its data_dir when it next starts, and versions count from 1
again, so readers of the results must start afresh too.

With --local it empties only this data_dir, which the member then restores from
Kafka. The other members may be running.`,
		Example: `  hopstream admin reset --config fraud.yaml --confirm fraud
  hopstream admin reset --local --config fraud.yaml --confirm fraud`,
	})
	local := command.Flags().Bool("local", false, "empty only data_dir, and leave Kafka alone")
	return a.adminCommand(command, func(ctx context.Context, c adminCall) error {
		if *local {
			return resetLocal(c)
		}
		return c.whileStopped(ctx, func(d *admin.Deployment) error { return reset(ctx, c, d) })
	})
}

func reset(ctx context.Context, c adminCall, d *admin.Deployment) error {
	if !c.confirmed {
		c.print(fmt.Sprintf("This deletes the group %s, and all records of these topics: %s.", c.cfg.Name, strings.Join(c.cfg.OwnTopics(), ", ")))
		return c.errUnconfirmed()
	}
	if err := d.Reset(ctx); err != nil {
		return err
	}
	c.print("Reset. The inputs will be read from their oldest records, unless 'hopstream admin start' chooses otherwise.")
	return nil
}

func resetLocal(c adminCall) error {
	if !c.confirmed {
		c.print(fmt.Sprintf("This deletes the snapshots and the log in %q.", c.cfg.DataDir))
		return c.errUnconfirmed()
	}
	if err := admin.ResetLocal(c.cfg.DataDir); err != nil {
		return err
	}
	c.print(fmt.Sprintf("Emptied %q.", c.cfg.DataDir))
	return nil
}

func newStartCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "start --config FILE [--topic TOPIC]... earliest|latest|TIME",
		Short: "Choose where new inputs are read from",
		Long: `Start chooses the first record of the inputs that the deployment has never
read: all of them in a new deployment, or one that was added. Otherwise they are
read from their oldest records. A TIME picks each partition's first record with
that Kafka timestamp or a later one.`,
		Example: `  hopstream admin start --config fraud.yaml latest
  hopstream admin start --config fraud.yaml --topic payments 2026-03-01T00:00:00Z`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions([]string{"earliest", "latest"}, cobra.ShellCompDirectiveNoFileComp),
	}
	topics := command.Flags().StringSlice("topic", nil, "choose only for this input `topic`")
	return a.adminCommand(command, func(ctx context.Context, c adminCall) error {
		start, err := admin.ParseStart(c.args[0])
		if err != nil {
			return usageError{err}
		}
		for _, topic := range *topics {
			if _, input := c.cfg.Input(topic); !input {
				return usageErrorf("--topic is %q, which is no input; use one of: %s", topic, strings.Join(c.cfg.InputTopics(), ", "))
			}
		}
		return c.whileStopped(ctx, func(d *admin.Deployment) error {
			chosen, err := d.StartAt(ctx, start, *topics)
			if err == nil {
				c.print(chosen...)
			}
			return err
		})
	})
}
