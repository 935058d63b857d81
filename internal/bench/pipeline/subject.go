package pipeline

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

const copySubject = "copy"

// withSubject calls measure while the subject's process runs.
func (t *trial) withSubject(ctx context.Context, measure func(context.Context) error) error {
	dir, err := os.MkdirTemp("", "hopstream-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir) //nolint:errcheck // it is a temporary folder
	args, err := t.subjectArgs(dir)
	if err != nil {
		return err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var stderr bytes.Buffer
	process := exec.CommandContext(ctx, t.Binary, args...)
	process.Stderr, process.WaitDelay = &stderr, 30*time.Second
	process.Cancel = func() error { return process.Process.Signal(syscall.SIGTERM) }
	if err := process.Start(); err != nil {
		return err
	}
	exited := make(chan struct{})
	go func() {
		defer close(exited)
		err := process.Wait()
		lines := strings.Split(strings.TrimSpace(stderr.String()), "\n")
		stop(errors.Join(fmt.Errorf("the subject exited: %s", lines[len(lines)-1]), err))
	}()
	if err = measure(ctx); err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	stop(nil)
	<-exited
	return err
}

func (t *trial) subjectArgs(dir string) ([]string, error) {
	if t.Subject == copySubject {
		return []string{"bench", "copy-loop", t.name, "--brokers", strings.Join(t.Brokers, ",")}, nil
	}
	type object = map[string]any
	analysis := object{"name": t.Algorithm, "algorithm": t.Algorithm}
	if t.Algorithm != "wcc" {
		analysis["roots"] = "watchlist"
	}
	yaml, err := json.Marshal(object{
		"name":            t.name,
		"data_dir":        filepath.Join(dir, "data"),
		"kafka":           object{"brokers": t.Brokers},
		"schema_registry": object{"url": t.registryURL},
		"http":            object{"listen": "127.0.0.1:0"},
		"inputs": []object{{
			"topic": inputTopic(t.name), "format": t.Format,
			"edge": object{"src": payer, "dst": payee, "weight": amount},
		}},
		"sets":     object{"watchlist": []string{account(0)}},
		"analyses": []object{analysis},
		"output":   object{"format": t.Format, "emit": t.Subject},
	})
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "config.yaml")
	return []string{"run", "--config", path}, os.WriteFile(path, yaml, 0o600)
}
