package cmd

import (
	"context"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/admin"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/kafka"
)

func newAdminCommand(a *app) *cobra.Command {
	command := &cobra.Command{
		Use:   "admin",
		Short: "Repair, reset or examine a deployment",
		Long: `These are the remedies that the service names when it stops. Those that write
to Kafka refuse to run until all members have stopped. Those that lose data only
say what they would do, unless --confirm gives the deployment's name.`,
		Example: `  hopstream admin inspect --config fraud.yaml
  hopstream admin accept-gap --config fraud.yaml --confirm fraud`,
	}
	command.AddCommand(newAcceptGapCommand(a), newResetCommand(a), newStartCommand(a), newInspectCommand(a), newVerifyCommand(a))
	return command
}

// An adminCall is one run of an admin command.
type adminCall struct {
	cfg       *config.Config
	args      []string
	out       io.Writer
	confirmed bool
}

// adminCommand completes a command with --config, and with how it is run.
func (a *app) adminCommand(command *cobra.Command, run func(context.Context, adminCall) error) *cobra.Command {
	if command.Args == nil {
		command.Args, command.ValidArgsFunction = cobra.NoArgs, cobra.NoFileCompletions
	}
	configPath := requiredConfigFlag(command)
	command.RunE = func(command *cobra.Command, args []string) error {
		cfg, err := a.loadConfig(*configPath)
		if err != nil {
			return err
		}
		call := adminCall{cfg: cfg, args: args, out: command.OutOrStdout(), confirmed: command.Flags().Changed("confirm")}
		if name, _ := command.Flags().GetString("confirm"); call.confirmed && name != cfg.Name {
			return usageErrorf("--confirm is %q, but the configuration is of deployment %q; check that it is the one you mean", name, cfg.Name)
		}
		return kafka.WithCommand(kafka.WithRemedy(run(command.Context(), call)), *configPath, cfg.Name)
	}
	return command
}

func destructive(command *cobra.Command) *cobra.Command {
	command.Flags().String("confirm", "", "go ahead; the value is the deployment's `name`")
	return command
}

func (c adminCall) errUnconfirmed() error {
	return usageErrorf("nothing was changed; to go ahead, add --confirm %s", c.cfg.Name)
}

func (c adminCall) print(lines ...string) { fmt.Fprintln(c.out, strings.Join(lines, "\n")) }

func (c adminCall) whileStopped(ctx context.Context, use func(*admin.Deployment) error) error {
	deployment, err := admin.Open(ctx, c.cfg)
	if err != nil {
		return err
	}
	defer deployment.Close()
	return use(deployment)
}

func newInspectCommand(a *app) *cobra.Command {
	return a.adminCommand(&cobra.Command{
		Use:   "inspect --config FILE",
		Short: "Describe the data directory",
		Long: `Inspect lists the snapshots and the log in data_dir, and says which version,
input offsets, cluster and topics they are of. It changes nothing, needs no
Kafka, and may run beside the service.`,
		Example: `  hopstream admin inspect --config fraud.yaml`,
	}, func(_ context.Context, c adminCall) error { return admin.Inspect(c.out, c.cfg.DataDir) })
}

func newVerifyCommand(a *app) *cobra.Command {
	return a.adminCommand(&cobra.Command{
		Use:   "verify --config FILE",
		Short: "Check the data directory for damage",
		Long: `Verify checks every byte in data_dir, and loads the graph from it, which takes
as much memory as the service does. It changes nothing and needs no Kafka. The
member must be stopped. The exit status is 1 if anything is damaged.`,
		Example: `  hopstream admin verify --config fraud.yaml`,
	}, func(ctx context.Context, c adminCall) error {
		return admin.Verify(ctx, c.out, c.cfg.DataDir)
	})
}
