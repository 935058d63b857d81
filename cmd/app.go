package cmd

import (
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/config"
)

// An app is what all commands share. A command is one file with a function
// newXCommand(*app), listed in newRootCommand.
type app struct {
	// log writes to standard error. It is set before a command's RunE.
	log        *slog.Logger
	stderr     io.Writer
	algorithms config.Algorithms

	logLevel, logFormat choice
	// started tells a command's own errors from cobra's complaints about the call.
	started bool
}

func newApp(stderr io.Writer) *app {
	return &app{
		stderr:     stderr,
		algorithms: config.Algorithms{},
		logLevel:   choice{value: "info", among: []string{"debug", "info", "warn", "error"}},
		logFormat:  choice{value: "text", among: []string{"text", "json"}},
	}
}

func (a *app) addLogFlags(root *cobra.Command) {
	a.logLevel.addTo(root, "log-level", "least `level` to log")
	a.logFormat.addTo(root, "log-format", "`format` of standard error")
}

func (a *app) start(command *cobra.Command, _ []string) error {
	// cobra makes these checks only after this hook.
	if err := command.ValidateRequiredFlags(); err != nil {
		return err
	}
	if err := command.ValidateFlagGroups(); err != nil {
		return err
	}
	var level slog.Level
	if err := level.UnmarshalText([]byte(a.logLevel.value)); err != nil {
		return err
	}
	a.log, a.started = a.newLogger(level), true
	return nil
}

func (a *app) logsJSON() bool { return a.logFormat.value == "json" }

func (a *app) newLogger(level slog.Level) *slog.Logger {
	options := &slog.HandlerOptions{Level: level}
	if a.logsJSON() {
		return slog.New(slog.NewJSONHandler(a.stderr, options))
	}
	return slog.New(slog.NewTextHandler(a.stderr, options))
}

// configFlag adds --config to a command, and returns where its value will be.
func configFlag(command *cobra.Command) *string {
	path := command.Flags().StringP("config", "c", "", "the configuration `file`, in YAML")
	cobra.CheckErr(command.MarkFlagFilename("config", "yaml", "yml"))
	return path
}

// requiredConfigFlag is configFlag for a command that cannot do without.
func requiredConfigFlag(command *cobra.Command) *string {
	path := configFlag(command)
	cobra.CheckErr(command.MarkFlagRequired("config"))
	return path
}

// loadConfig reads a configuration, and logs what is doubtful in it.
func (a *app) loadConfig(path string) (*config.Config, error) {
	if path == "" {
		return nil, usageErrorf("--config is empty; give it the path of a YAML file")
	}
	cfg, err := a.algorithms.Load(path)
	if err != nil {
		return nil, err
	}
	for _, warning := range cfg.Warnings() {
		a.log.Warn("doubtful configuration", "file", path, "detail", warning)
	}
	return cfg, nil
}

// A flagRange is the value of a numeric flag, and what it may be.
type flagRange struct {
	name               string
	value, least, most int
}

func checkRanges(flags ...flagRange) error {
	for _, flag := range flags {
		if flag.value < flag.least || flag.value > flag.most {
			return usageErrorf("--%s is %d; give a number from %d to %d", flag.name, flag.value, flag.least, flag.most)
		}
	}
	return nil
}

// A choice is a flag that takes one of a few words.
type choice struct {
	value string
	among []string
}

// addTo gives the flag, and its completion, to a command and those below it.
func (c *choice) addTo(command *cobra.Command, name, usage string) {
	command.PersistentFlags().Var(c, name, usage+": "+strings.Join(c.among, ", "))
	cobra.CheckErr(command.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(c.among, cobra.ShellCompDirectiveNoFileComp)))
}

func (c *choice) String() string { return c.value }

func (c *choice) Type() string { return "string" }

func (c *choice) Set(value string) error {
	value = strings.ToLower(value)
	if !slices.Contains(c.among, value) {
		return fmt.Errorf("use one of: %s", strings.Join(c.among, ", "))
	}
	c.value = value
	return nil
}
