// Package child runs the processes that a test or a benchmark starts. On Linux
// they die with it, however it ends.
package child

import (
	"os"
	"os/exec"
	"runtime"
)

// A Process is a command that has started.
type Process struct {
	cmd  *exec.Cmd
	done chan struct{}
}

// Start starts a command.
func Start(cmd *exec.Cmd) (*Process, error) {
	p, started := &Process{cmd: cmd, done: make(chan struct{})}, make(chan error)
	dieWithParent(cmd)
	go func() {
		defer close(p.done)
		// To the kernel the parent is this thread, so it must outlive the child.
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		err := cmd.Start()
		if started <- err; err == nil {
			_ = cmd.Wait() // Wait reports the status
		}
	}()
	if err := <-started; err != nil {
		return nil, err
	}
	return p, nil
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return false
	}
}

// Wait returns the exit status, which is -1 after a fatal signal.
func (p *Process) Wait() int {
	<-p.done
	return p.cmd.ProcessState.ExitCode()
}

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal os.Signal) { _ = p.cmd.Process.Signal(signal) }

// Kill is kill -9. It returns the exit status.
func (p *Process) Kill() int {
	p.Signal(os.Kill)
	return p.Wait()
}
