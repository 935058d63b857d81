package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hopstream/hopstream/internal/child"
	"github.com/hopstream/hopstream/internal/embedded"
)

// A step is a block of commands, and maybe one of lines that they print.
var tutorialStep = regexp.MustCompile("(?s)```sh\n(.*?)```\n(?:\n```text\n(.*?)```)?")

func TestDemonstrationsInTheTutorial(t *testing.T) {
	cluster, err := embedded.Start()
	must(t, err)
	t.Cleanup(cluster.Close)
	must(t, cluster.CreateTopic("payments", 3))
	must(t, cluster.CreateTopic("watchlist", 1))
	page, err := os.ReadFile("../docs/tutorial.md")
	must(t, err)
	address, err := child.FreeAddress()
	must(t, err)
	text := strings.NewReplacer("localhost:9092", cluster.Brokers()[0], "127.0.0.1:8080", address).Replace(string(page))

	dir, checked := t.TempDir(), 0
	shell := func(script string) *process {
		cmd := exec.Command("bash", "-e", "-c", script)
		cmd.Dir, cmd.Env = dir, append(os.Environ(), "PATH="+filepath.Dir(binary)+":"+os.Getenv("PATH"))
		return startCommand(t, cmd)
	}
	for _, step := range tutorialStep.FindAllStringSubmatch(text, -1) {
		script, want := step[1], step[2]
		if strings.HasPrefix(script, "hopstream run") {
			shell("exec " + script).awaitLog("msg=ready")
			continue
		}
		// Only a step that reads has an output to wait for, so only such a one is repeated.
		eventually(t, "the output\n"+want, func() bool {
			p := shell(script)
			if status := p.wait(); status != 0 {
				t.Fatalf("status %d from\n%s", status, script)
			}
			return hasLines(p.stdout.String(), want)
		})
		checked += strings.Count(want, "\n")
	}
	if checked != 6 {
		t.Errorf("checked %d lines of output", checked)
	}
}

func hasLines(output, want string) bool {
	for line := range strings.Lines(want) {
		if !strings.Contains(output, strings.TrimSuffix(line, "...]\n")) {
			return false
		}
	}
	return true
}
