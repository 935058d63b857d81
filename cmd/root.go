// Package cmd is hopstream's command line. It can be imported, so that a
// program of the user's own can offer the same commands.
package cmd

import (
	"context"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/memory"
)

// version is set with -ldflags "-X github.com/hopstream/hopstream/cmd.version=v1.2.3".
var version string

// Execute runs the command that the process's arguments name, and returns its
// exit status. SIGINT or SIGTERM asks the command to stop; a second one ends
// the process at once.
func Execute(options ...Option) int {
	memory.Tune()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)
	return execute(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr, options...)
}

func execute(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer, options ...Option) int {
	a := newApp(stderr)
	for _, option := range options {
		option.apply(a)
	}
	root := newRootCommand(a)
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	root.InitDefaultCompletionCmd()
	refuseUnknownSubcommands(root)

	command, err := root.ExecuteContextC(ctx)
	if err != nil && !a.started {
		err = usageErrorf("%w; see '%s --help'", err, command.CommandPath())
	}
	return a.exit(err)
}

func newRootCommand(a *app) *cobra.Command {
	root := &cobra.Command{
		Use:   "hopstream",
		Short: "Keep graph analyses current on a Kafka stream, after every update",
		Long: `hopstream reads graph updates from Kafka, keeps path and component analyses
current after every single update, and writes each update's changes back to
Kafka exactly once.

Exit status: 0 for success, 1 for a failure, 2 for a wrong call or
configuration, 3 when files were read to the end and some records rejected.`,
		Example: `  hopstream demo
  hopstream replay --config fraud.yaml payments.csv
  hopstream run --config fraud.yaml`,
		Version:           buildVersion(),
		SilenceErrors:     true,
		SilenceUsage:      true,
		PersistentPreRunE: a.start,
	}
	a.addLogFlags(root)
	root.AddCommand(
		newRunCommand(a),
		newDemoCommand(a),
		newReplayCommand(a),
		newSendCommand(a),
		newTailCommand(a),
		newCheckCommand(a),
		newQueryCommand(a),
		newStatusCommand(a),
		newAuditCommand(a),
		newResendCommand(a),
		newAdminCommand(a),
		newBenchCommand(a),
	)
	return root
}

// refuseUnknownSubcommands makes "completion bsh" a wrong call. Below the root,
// cobra would print the help and succeed.
func refuseUnknownSubcommands(parent *cobra.Command) {
	for _, command := range parent.Commands() {
		if command.HasSubCommands() && !command.Runnable() {
			command.Args = cobra.NoArgs
			command.RunE = func(command *cobra.Command, _ []string) error { return command.Help() }
		}
		refuseUnknownSubcommands(command)
	}
}

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
