// Package e2e tests the built binary from outside.
package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"testing"

	"github.com/hopstream/hopstream/internal/servicetest"
)

var (
	must       = servicetest.Must
	eventually = servicetest.Eventually
)

// binary is the path of hopstream, built from this tree.
var binary string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "hopstream-e2e-")
	if err != nil {
		return err
	}
	binary = filepath.Join(dir, "hopstream")
	if output, err := exec.Command("go", "build", "-o", binary, "../cmd/hopstream").CombinedOutput(); err != nil {
		return fmt.Errorf("build the binary: %w\n%s", err, output)
	}
	m.Run()
	return os.RemoveAll(dir)
}

// A process is a running command. It is killed when its test ends.
type process struct {
	stdout, stderr servicetest.Log

	t      *testing.T
	cmd    *exec.Cmd
	exited atomic.Bool
}

// start runs the binary in an empty directory.
func start(t *testing.T, args ...string) *process {
	t.Helper()
	cmd := exec.Command(binary, args...)
	cmd.Dir = t.TempDir()
	return startCommand(t, cmd)
}

func startCommand(t *testing.T, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	must(t, cmd.Start())
	go func() {
		_ = cmd.Wait() // wait reports the status
		p.exited.Store(true)
	}()
	t.Cleanup(func() {
		if p.kill(); t.Failed() {
			t.Logf("standard error of %v:\n%s", cmd.Args, &p.stderr)
		}
	})
	return p
}

// wait returns the exit status, which is -1 after a fatal signal.
func (p *process) wait() int {
	p.t.Helper()
	eventually(p.t, "a process to exit", p.exited.Load)
	return p.cmd.ProcessState.ExitCode()
}

// signal sends a signal, and returns the exit status.
func (p *process) signal(signal os.Signal) int {
	p.t.Helper()
	_ = p.cmd.Process.Signal(signal) // it fails only if the process has exited
	return p.wait()
}

// kill is kill -9.
func (p *process) kill() int { return p.signal(os.Kill) }

// awaitLog waits for a text on standard error.
func (p *process) awaitLog(text string) {
	p.t.Helper()
	eventually(p.t, fmt.Sprintf("%q in the log", text), func() bool { return p.exited.Load() || p.stderr.Count(text) > 0 })
	if p.stderr.Count(text) == 0 {
		p.t.Fatalf("exited with status %d before it logged %q", p.wait(), text)
	}
}
