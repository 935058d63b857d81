package cmd

import (
	"time"

	"github.com/schollz/progressbar/v3"
)

// countProgress shows on a terminal how many of a total are done. Call done
// before writing anything else to the terminal.
func (a *app) countProgress(description string, total int) (add func(n int), done func()) {
	if a.logsJSON() || !isTerminal(a.stderr) {
		return func(int) {}, func() {}
	}
	bar := progressbar.NewOptions(total,
		progressbar.OptionSetWriter(a.stderr),
		progressbar.OptionSetDescription(description),
		progressbar.OptionSetWidth(20),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionClearOnFinish(),
	)
	return func(n int) { _ = bar.Add(n) }, func() { _ = bar.Clear() }
}
