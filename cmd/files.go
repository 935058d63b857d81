package cmd

import (
	"errors"
	"fmt"
	"log/slog"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"github.com/hopstream/hopstream/internal/config"
	"github.com/hopstream/hopstream/internal/files"
	"github.com/hopstream/hopstream/internal/printable"
)

const filesHelp = `Each file is a table (CSV and its relatives), a list of ids, JSON or an Avro
container, plain or gzip, and - is standard input. Files are read in the order
given. TOPIC picks the input whose mapping applies; the default is the first.
A bad record is reported on standard error with its file and line, the rest go
on, and the exit status is 3.`

func needFiles(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return errors.New("name at least one file, or - for standard input")
	}
	return nil
}

func (a *app) loadConfigAndFiles(configPath string, args []string) (*config.Config, []files.File, error) {
	cfg, err := a.loadConfig(configPath)
	if err != nil {
		return nil, nil, err
	}
	list, err := files.Resolve(cfg, args)
	return cfg, list, err
}

// fileOptions connects the reading of files to the user: standard input,
// rejections and, if wanted and on a terminal, a progress bar. Call done
// before writing anything else to the terminal.
func (a *app) fileOptions(command *cobra.Command, list []files.File, wantProgress bool) (options files.Options, done func()) {
	options = files.Options{Stdin: command.InOrStdin(), Rejected: a.reportRejection, Warn: a.warnLoudly}
	if !wantProgress || !a.showsProgress() {
		return options, func() {}
	}
	// A bar that cannot be drawn is no reason to stop the work, so its errors are dropped.
	bar := a.newProgressBar(command.Name(), files.TotalBytes(list), progressbar.OptionShowBytes(true))
	options.Progress = func(bytes int) { _ = bar.Add(bytes) }
	options.Rejected = func(r *files.Record) {
		_ = bar.Clear()
		a.reportRejection(r)
	}
	options.Warn = func(message string) {
		_ = bar.Clear()
		a.warnLoudly(message)
	}
	return options, func() { _ = bar.Clear() }
}

// reportRejection ignores the log level: a rejection is part of a command's result.
func (a *app) reportRejection(r *files.Record) {
	if a.logsJSON() {
		a.newLogger(slog.LevelWarn).Warn("record rejected",
			"file", r.File.Name(), "line", r.Line, "reason", r.Rejection.Reason, "message", r.Rejection.Message)
		return
	}
	fmt.Fprintf(a.stderr, "%s:%d: %v\n", printable.Line(r.File.Name(), maxLineBytes), r.Line, r.Rejection)
}

// warnLoudly ignores the log level too, and stands apart from the rejections around it.
func (a *app) warnLoudly(message string) {
	if a.logsJSON() {
		a.newLogger(slog.LevelWarn).Warn("doubtful mapping", "detail", message)
		return
	}
	fmt.Fprintf(a.stderr, "WARNING: %s\n", printable.Line(message, maxLineBytes))
}
