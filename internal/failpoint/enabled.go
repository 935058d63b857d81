//go:build failpoints

package failpoint

import (
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"
)

var (
	sites = []Site{
		BeforeWrite, BeforeFsync, Fsync, AfterFsync, InTransaction, AfterCommit, InSnapshot, InSnapshotUpload, InRestore, BeforeFence,
	}
	siteActions = []string{"kill", "stop", "error", "enospc"}
	safeguards  = []Safeguard{Fencing, Reconcile}

	// fired holds, by name, when the file that last fired it was written.
	fired sync.Map
)

// Hit does what the file asks for at a site.
func Hit(site Site) error {
	action, first := lookUp(string(site))
	if action == "" || action == "stop" && !first {
		return nil
	}
	announce(string(site), action)
	switch action {
	case "kill":
		_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		select {}
	case "stop":
		pause()
		return nil
	case "enospc":
		return fmt.Errorf("failpoint %s: %w", site, syscall.ENOSPC)
	}
	return fmt.Errorf("failpoint %s: %w", site, syscall.EIO)
}

// pause waits for SIGCONT, as this thread may run on for a moment after SIGSTOP is sent.
func pause() {
	resumed := make(chan os.Signal, 1)
	signal.Notify(resumed, syscall.SIGCONT)
	defer signal.Stop(resumed)
	_ = syscall.Kill(os.Getpid(), syscall.SIGSTOP)
	<-resumed
}

// Off reports whether the file switches a safeguard off.
func Off(safeguard Safeguard) bool {
	action, first := lookUp(string(safeguard))
	if first {
		announce(string(safeguard), action)
	}
	return action != ""
}

func announce(name, action string) { fmt.Fprintln(os.Stderr, "failpoint", name, action) }

// lookUp also reports whether this is the name's first firing since the file was written.
func lookUp(name string) (action string, first bool) {
	text, written := read()
	for line := range strings.Lines(text) {
		switch words := strings.Fields(line); {
		case len(words) == 0 || strings.HasPrefix(words[0], "#"):
		case len(words) != 2 || !valid(words[0], words[1]):
			fmt.Fprintf(os.Stderr, "HOPSTREAM_FAILPOINTS: %q is not a known name and an action that suits it\n", strings.TrimSpace(line))
			os.Exit(2)
		case words[0] == name:
			action = words[1]
		}
	}
	if action == "" {
		return "", false
	}
	before, _ := fired.Swap(name, written.UnixNano())
	return action, before != written.UnixNano()
}

func valid(name, action string) bool {
	return slices.Contains(sites, Site(name)) && slices.Contains(siteActions, action) ||
		slices.Contains(safeguards, Safeguard(name)) && action == "off"
}

func read() (text string, written time.Time) {
	file, err := os.Open(os.Getenv("HOPSTREAM_FAILPOINTS"))
	if err != nil {
		return "", written
	}
	defer file.Close() //nolint:errcheck // it was only read
	info, err := file.Stat()
	if err != nil {
		return "", written
	}
	data, _ := io.ReadAll(file)
	return string(data), info.ModTime()
}
