// Package faults breaks deployments of the built binary on Apache Kafka, under
// load, and then audits them. docs/testing.md has the commands.
package faults

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/hopstream/hopstream/internal/kafkatest"
)

// patience is how long to wait for anything. Only a failing test takes that long.
const patience = 3 * time.Minute

var binaries string // a folder

func TestMain(m *testing.M) {
	var err error
	if binaries, err = os.MkdirTemp("", "hopstream-faults-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	m.Run()
	_ = os.RemoveAll(binaries) // a temporary folder
}

// build returns the path of hopstream, built from this tree with a tag or none.
func build(t testing.TB, tag string) string {
	t.Helper()
	kafkatest.Require(t)
	path := filepath.Join(binaries, "hopstream"+tag)
	if _, err := os.Stat(path); err != nil {
		args := []string{"build", "-o", path}
		if tag != "" { // not for measuring, so it can share the compiler's cache with the tests
			args = append(args, "-tags", tag, "-pgo", "off")
		}
		if output, err := exec.Command("go", append(args, "../../cmd/hopstream")...).CombinedOutput(); err != nil {
			t.Fatalf("build the binary: %v\n%s", err, output)
		}
	}
	return path
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for tick, began := time.Tick(20*time.Millisecond), time.Now(); !condition(); <-tick {
		if time.Since(began) > patience {
			t.Fatalf("waited %v for %s", patience, what)
		}
	}
}
