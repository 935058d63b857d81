package cmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/api/client"
	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/demo"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/tail"
)

const maxDemoPartitions = 1000

// demoCall is one call of the demo command.
type demoCall struct {
	*app
	command    *cobra.Command
	configPath *string
	partitions int
	results    string
	serve      bool
	files      []files.File
}

func newDemoCommand(a *app) *cobra.Command {
	c := &demoCall{app: a}
	c.command = &cobra.Command{
		Use:   "demo [--config FILE] [[TOPIC=]PATH...]",
		Short: "Run the service on an embedded broker, and show what it finds",
		Long: `Demo starts a Kafka broker and a schema registry inside this process, and runs
the real service on them. It sends the files or, with none, generated payments.
Then it prints some of the alerts, each with its path, and exits.

The configuration's brokers, registry and data_dir are not used. Without a
configuration, files hold native updates, and the set to mark is "watchlist".

` + filesHelp,
		Example: `  hopstream demo
  hopstream demo --config fraud.yaml --results results.jsonl payments.csv.gz`,
		RunE: func(_ *cobra.Command, args []string) error { return c.run(args) },
	}
	c.configPath = configFlag(c.command)
	flags := c.command.Flags()
	flags.IntVar(&c.partitions, "partitions", 6, "how many partitions each input topic has")
	flags.StringVar(&c.results, "results", "", "also write the committed results to a `file`, as JSON lines")
	flags.BoolVar(&c.serve, "serve", false, "stay up afterwards, with the console on and payments flowing, until interrupted")
	return c.command
}

func (c *demoCall) run(args []string) error {
	if err := checkRanges(flagRange{"partitions", c.partitions, 1, maxDemoPartitions}); err != nil {
		return err
	}
	cfg, err := c.config()
	if err != nil {
		return err
	}
	if len(args) == 0 {
		if !c.command.Flags().Changed("config") {
			demo.SetTheScene(cfg)
		}
		demo.WatchSomeAccounts(cfg)
	} else if c.files, err = files.Resolve(cfg, args); err != nil {
		return err
	}
	demo.AlertOnCloseAccounts(cfg)
	if !c.serve {
		cfg.HTTP.Listen = ""
	}
	log := c.log
	if !c.command.Flags().Changed("log-level") {
		log = c.newLogger(slog.LevelWarn) // the screen is the output
	}
	return demo.Run(c.command.Context(), *cfg, c.partitions, log, c.show)
}

func (c *demoCall) config() (*config.Config, error) {
	if c.command.Flags().Changed("config") {
		return c.loadConfig(*c.configPath)
	}
	return demo.DefaultConfig()
}

func (c *demoCall) show(ctx context.Context, d *demo.Demo) error {
	totals, err := c.feed(ctx, d)
	if err != nil {
		return err
	}
	report, err := d.Report(ctx)
	if err != nil {
		return err
	}
	if err := errors.Join(report.Print(c.command.OutOrStdout()), c.saveResults(ctx, d.Config)); err != nil {
		return err
	}
	if c.serve {
		printAddresses(c.command.OutOrStdout(), d.Config)
		if len(c.files) == 0 {
			err = d.KeepGenerating(ctx)
		}
		if err != nil {
			return err
		}
		<-ctx.Done()
	}
	totals.Rejected += report.DeadLetters
	return errIfRejected(totals)
}

func (c *demoCall) feed(ctx context.Context, d *demo.Demo) (files.Totals, error) {
	if len(c.files) == 0 {
		progress, done := c.countProgress("payments", demo.GeneratedPayments)
		defer done()
		return files.Totals{Records: demo.GeneratedPayments}, d.Generate(ctx, progress)
	}
	options, done := c.fileOptions(c.command, c.files, true)
	defer done()
	return d.SendFiles(ctx, c.files, options)
}

func (c *demoCall) saveResults(ctx context.Context, cfg *config.Config) error {
	if c.results == "" {
		return nil
	}
	file, err := os.OpenFile(c.results, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return fmt.Errorf("--results: %w", err)
	}
	return errors.Join(tail.PrintResults(ctx, cfg, tail.Options{}, file), file.Close())
}

func printAddresses(w io.Writer, cfg *config.Config) {
	fmt.Fprintf(w, "\nServing until interrupted\n  brokers   %s\n  registry  %s\n  results   %s\n",
		strings.Join(cfg.Kafka.Brokers, ","), cfg.SchemaRegistry.URL, cfg.ResultsTopic())
	if cfg.HTTP.Listen != "" {
		fmt.Fprintf(w, "  console   %s/\n", client.TargetOf(&cfg.HTTP).URL)
	}
}
