package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestTheInstalledBinaryRunsTheDemoInAnEmptyFolder(t *testing.T) {
	bin, folder := t.TempDir(), t.TempDir()
	install := exec.Command("go", "install", "./cmd/hopstream")
	install.Dir, install.Env = "..", append(os.Environ(), "GOBIN="+bin)
	if output, err := install.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	demo := exec.Command(filepath.Join(bin, "hopstream"), "demo")
	demo.Dir, demo.Env = folder, []string{"TMPDIR=" + folder}
	p := startCommand(t, demo)
	if status := p.wait(); status != 0 {
		t.Fatalf("got status %d", status)
	}
	screen := p.stdout.String()
	for _, want := range []string{
		`raised +hops +acct-\d+ is 1 hop away: watched-\d -\(9[\d.]+\)-> acct-`, `is 2 hops away`, `cleared +hops`,
		`160,000 sent .* 0 dead letters`, `throughput +[1-9]`, `latency +p50 `,
	} {
		if !regexp.MustCompile(want).MatchString(screen) {
			t.Errorf("no %q in:\n%s", want, screen)
		}
	}
	if lines := strings.Count(screen, "\n"); lines > 24 {
		t.Errorf("%d lines are more than a screen", lines)
	}
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("the demo left %v behind", left)
	}
}
