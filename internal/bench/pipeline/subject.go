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

	"github.com/hopstream/hopstream/internal/config"
)

// The subjects beside the settings of emit.
const (
	copySubject      = "copy"
	queriesSubject   = "queries"
	screeningSubject = "screening"
)

func (t *trial) isVariant() bool { return t.Subject == queriesSubject || t.Subject == screeningSubject }

func (t *trial) emit() config.Emit {
	if t.isVariant() {
		return t.Emits[0]
	}
	return config.Emit(t.Subject)
}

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
	yaml, err := json.Marshal(t.serviceConfig(dir))
	if err != nil {
		return nil, err
	}
	path := filepath.Join(dir, "config.yaml")
	return []string{"run", "--config", path}, os.WriteFile(path, yaml, 0o600)
}

type object = map[string]any

func (t *trial) serviceConfig(dir string) object {
	analysis := object{"name": t.Algorithm, "algorithm": t.Algorithm}
	if t.Algorithm != "wcc" {
		analysis["roots"] = "watchlist"
	}
	input := object{"topic": inputTopic(t.name), "format": t.Format, "edge": object{"src": payer, "dst": payee, "weight": amount}}
	service := object{
		"name":            t.name,
		"data_dir":        filepath.Join(dir, "data"),
		"kafka":           object{"brokers": t.Brokers},
		"schema_registry": object{"url": t.registryURL},
		"http":            object{"listen": t.address, "profiling": t.Profiles != ""},
		"inputs":          []object{input},
		"sets":            object{"watchlist": []string{account(0)}},
		"analyses":        []object{analysis},
		"output":          object{"format": t.Format, "emit": t.emit()},
	}
	if t.Subject == screeningSubject {
		id := func(field string) object { return object{"field": field, "case": "lower"} }
		input["edge"] = object{"src": id(payer), "dst": id(payee), "weight": object{"field": amount, "scale": 0.01}, "time": bookedAt}
		// The window holds the first edges, so each later payment expires one.
		service["window"] = fmt.Sprint(1+t.Edges/paymentsPerMilli, "ms")
		analysis["alert"] = t.alertLevel()
	}
	return service
}

func (t *trial) alertLevel() float64 {
	if t.Algorithm == "wcc" {
		return 3
	}
	return 1
}
