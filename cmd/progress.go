package cmd

import (
	"io"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// countProgress shows on a terminal how many of a total are done. Call done
// before writing anything else to the terminal.
func (a *app) countProgress(description string, total int) (add func(n int), done func()) {
	if !a.showsProgress() {
		return func(int) {}, func() {}
	}
	bar := a.newProgressBar(description, int64(total))
	return func(n int) { _ = bar.Add(n) }, func() { _ = bar.Clear() }
}

func (a *app) showsProgress() bool { return !a.logsJSON() && isTerminal(a.stderr) }

func (a *app) newProgressBar(description string, total int64, options ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions64(total, append(options,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetDescription(description),
		progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0), // otherwise a goroutine goes on drawing
		progressbar.OptionClearOnFinish(),
	)...)
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}
